<launch>
  <!-- The chain, for a real hand whose own driver is running. It takes the chain's arguments too.
       Read docs/safety.md. -->
  <arg name="hand" description="A built-in hand (see `semg hand`) or a profile file."/>
  <arg name="require_joint_states" default="true"
       description="Whether nothing moves unless measured. If not, start the hand at neutral."/>
  <arg name="resume" default="after_enable"
       description="How the hand goes on after a long loss: automatic or after_enable."/>

  <log message="A real hand always starts disabled. Enable it in the console or by hand/enable."/>
  <include file="$(dirname)/semg_hand.launch.py">
    <arg name="start_enabled" value="false"/>
  </include>
</launch>
