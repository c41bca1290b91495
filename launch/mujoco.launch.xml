<launch>
  <!-- The chain, driving the built-in hand in MuJoCo. It takes the chain's arguments too. -->
  <arg name="hand" default="right" description="right or left.">
    <choice value="right"/>
    <choice value="left"/>
  </arg>
  <arg name="namespace" default="" description="The namespace of every node and topic."/>
  <arg name="viewer" default="false" description="Whether MuJoCo opens a window."/>

  <include file="$(dirname)/semg_hand.launch.py">
    <arg name="require_joint_states" value="true"/>
  </include>
  <node pkg="semg_hand" exec="mujoco_hand" namespace="$(var namespace)" output="screen">
    <param name="urdf" value="$(find-pkg-share semg_hand)/urdf/$(var hand).urdf"/>
    <param name="viewer" value="$(var viewer)"/>
  </node>
</launch>
