<launch>
  <!-- The chain, driving the built-in hand in MuJoCo. It takes the chain's arguments too. -->
  <arg name="hand" default="right" description="right or left.">
    <choice value="right"/>
    <choice value="left"/>
  </arg>
  <arg name="namespace" default="" description="The namespace of every node and topic."/>
  <arg name="viewer" default="false" description="Whether MuJoCo opens a window."/>
  <arg name="publish_clock" default="false"
       description="Whether MuJoCo publishes /clock, for use_sim_time:=true."/>
  <arg name="require_joint_states" default="true"
       description="Whether nothing moves until every joint has been measured."/>

  <include file="$(dirname)/semg_hand.launch.py"/>
  <!-- As ROS arguments, so that the flags take the same spellings as the chain's. -->
  <node pkg="semg_hand" exec="mujoco_hand" namespace="$(var namespace)" output="screen"
        ros_args="-p viewer:=$(var viewer) -p publish_clock:=$(var publish_clock)">
    <param name="urdf" type="str" value="$(find-pkg-share semg_hand)/urdf/$(var hand).urdf"/>
    <param name="use_sim_time" value="$(var semg_hand_use_sim_time)"/>
  </node>
</launch>
