//! Hand profiles, good and bad.

use semg_base::yaml;
use semg_testing::assert_refused;

use super::*;

#[test]
fn the_built_in_hand_has_a_pose_of_its_own_for_every_standard_movement() {
    let hand = Hand::find("right").unwrap();
    assert_eq!(hand.joints.len(), 23);
    assert_eq!(hand.poses.len(), 13 + 2 * 31);
    assert!(movements::standard().iter().all(|name| hand.can_make(name)));
    assert!(!hand.can_make("flex_index_thumb"));
}

#[track_caller]
fn refused(text: &str, expected: &str) {
    assert_refused(yaml::parse(text).and_then(Hand::new), expected);
}

#[test]
fn a_profile_with_a_fault_is_refused_with_the_joint_and_its_range() {
    refused(
        "{based_on: right, poses: {wave: {wrist_flexion: 2}}}",
        "pose `wave`: `wrist_flexion` is 2; expected -1.1 to 1.2",
    );
    refused(
        "{based_on: right, poses: {wave: {wrist_flexon: 1}}}",
        "did you mean `wrist_flexion`",
    );
    refused(
        "{based_on: right, digits: {pinky: {flexed: {}}}}",
        "unknown digit `pinky`",
    );
    refused(
        "{based_on: right, max_acceleration_rad_s2: 5}",
        "expected at least 37.5",
    );
    refused("{based_on: right, max_lead_rad: 0}", "`max_lead_rad` is 0");
    refused(
        "{based_on: right, output: {type: joint_state, topic: 'my hand'}}",
        "no topic name",
    );
    refused(
        "{max_speed_rad_s: 1, joints: [{name: a, lower: 1, upper: 0}]}",
        "joint `a`: `lower` is 1",
    );
    refused(
        "{joints: [{name: a, lower: 0, upper: 1}]}",
        "max_speed_rad_s",
    );
    refused(
        "{max_speed_rad_s: 1, joints: [{name: a, lower: 0, upper: 1}]}",
        "can make no movement",
    );
}
