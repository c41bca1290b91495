<launch>
  <!-- The chain, driving the built-in hand in Gazebo Harmonic through ros2_control.
       It takes the chain's arguments too. Without ros2_control, give the chain simulator:=gazebo. -->
  <arg name="hand" default="right"
       description="right, left, or a profile that is based on one of them."/>
  <arg name="namespace" default="" description="The namespace of every node and topic."/>
  <arg name="gz_options" default="-r"
       description="Options of `gz sim`; -r -s runs it with no window, and without -r it starts paused."/>
  <arg name="require_joint_states" default="true"
       description="Whether nothing moves until every joint has been measured."/>
  <let name="files" value="$(log_dir)/gazebo"/>
  <let name="write" value="&quot;$(find-pkg-prefix semg_hand)/lib/semg_hand/gazebo_world&quot;"/>
  <!-- This writes the world, and the URDF and the controllers' file beside it. -->
  <let name="world_file"
       value="$(command '$(var write) &quot;$(var files)&quot; --hand=&quot;$(var hand)&quot; --namespace=$(var namespace)')"/>

  <include file="$(dirname)/semg_hand.launch.py">
    <arg name="use_sim_time" value="true"/>
  </include>
  <include file="$(find-pkg-share ros_gz_sim)/launch/gz_sim.launch.py">
    <arg name="gz_args" value="$(var gz_options) &quot;$(var world_file)&quot;"/>
    <arg name="on_exit_shutdown" value="true"/>
  </include>
  <node pkg="robot_state_publisher" exec="robot_state_publisher" namespace="$(var namespace)">
    <param name="robot_description" type="str" value="$(file-content '$(var files)/hand.urdf')"/>
    <param name="use_sim_time" value="true"/>
    <remap from="/tf" to="tf"/>
    <remap from="/tf_static" to="tf_static"/>
  </node>
  <node pkg="ros_gz_bridge" exec="parameter_bridge" namespace="$(var namespace)"
        args="/clock@rosgraph_msgs/msg/Clock[gz.msgs.Clock"/>
  <!-- Controllers start only while Gazebo runs, so this waits for up to a day. -->
  <node pkg="semg_hand" exec="keep_controllers" output="screen" namespace="$(var namespace)"
        args="joint_state_broadcaster hand --param-file $(var files)/controllers.yaml
              --switch-timeout 86400 --service-call-timeout 86400"/>
</launch>
