<launch>
  <!-- The chain, and the commanded hand in RViz. It takes the chain's arguments too. -->
  <arg name="hand" default="right"
       description="right, left, or a profile that is based on one of them."/>
  <arg name="namespace" default="" description="The namespace of every node and topic."/>
  <arg name="joint_states" default="hand/commanded"
       description="What is shown: joint_states for the measured hand."/>
  <let name="semg" value="$(find-pkg-prefix semg_hand)/bin/semg"/>

  <include file="$(dirname)/semg_hand.launch.py"/>
  <node pkg="robot_state_publisher" exec="robot_state_publisher" namespace="$(var namespace)">
    <param name="robot_description" type="str"
           value="$(command '&quot;$(var semg)&quot; hand urdf &quot;$(var hand)&quot;')"/>
    <param name="use_sim_time" value="$(var semg_hand_use_sim_time)"/>
    <param name="publish_frequency" value="60.0"/>
    <remap from="joint_states" to="$(var joint_states)"/>
    <remap from="/tf" to="tf"/>
    <remap from="/tf_static" to="tf_static"/>
  </node>
  <node pkg="rviz2" exec="rviz2" namespace="$(var namespace)"
        args="-d $(find-pkg-share semg_hand)/config/hand.rviz">
    <param name="use_sim_time" value="$(var semg_hand_use_sim_time)"/>
    <remap from="/tf" to="tf"/>
    <remap from="/tf_static" to="tf_static"/>
  </node>
</launch>
