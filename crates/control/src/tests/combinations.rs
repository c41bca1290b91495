//! Movements that are made at once.

use semg_testing::assert_refused;

use super::*;

#[test]
fn each_part_drives_its_own_joints_in_either_order() {
    for name in ["wrist_flexion+hand_close", "hand_close + wrist_flexion"] {
        let mut bench = Bench::usual();
        bench.send(intent(name, 1.0), 4);
        assert!(bench.finger() > 0.3 && bench.at("wrist_flexion") > 0.2);
        bench.send(intent(name, 1.0), 40);
        assert_eq!([bench.finger(), bench.at("wrist_flexion")], [1.6, 1.0]);
    }
}

#[test]
fn a_finger_that_one_part_bends_is_not_straightened_by_the_other() {
    let mut bench = Bench::usual();
    bench.send(intent("flex_middle+extend_index", 1.0), 40);
    assert_eq!([bench.finger(), bench.at("index_mcp_flexion")], [1.6, -0.3]);
}

#[test]
fn opposed_or_unknown_parts_move_nothing_and_opposed_ones_are_not_trained() {
    for name in ["hand_open+hand_close", "hand_close+wave", "hand_close+rest"] {
        let mut bench = Bench::usual();
        bench.send(intent(name, 1.0), 10);
        assert_eq!(bench.commander.state(), State::CannotMake(name.into()));
        assert_eq!(bench.finger(), 0.0);
    }
    assert_refused(
        check_combinations(&["wave+pronation+supination".to_owned()]),
        "`forearm_rotation` in opposite ways",
    );
    assert!(check_combinations(&["wave+pronation".to_owned()]).is_ok());
}
