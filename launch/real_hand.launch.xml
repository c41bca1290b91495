<launch>
  <!-- The chain, for a real hand whose own driver is running. It takes the chain's arguments too. Read docs/safety.md. -->
  <arg name="hand" description="A built-in hand (see `semg hand`) or a profile file."/>
  <arg name="require_joint_states" default="true"
       description="Whether nothing moves until every joint has been measured. If not, the hand must start at neutral."/>

  <include file="$(dirname)/semg_hand.launch.py">
    <arg name="start_enabled" value="false"/>
  </include>
</launch>
