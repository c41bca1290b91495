<launch>
  <!-- The chain, driving the built-in hand in Gazebo Harmonic through ros2_control.
       It takes the chain's arguments too. -->
  <arg name="hand" default="right"
       description="right, left, or a profile that is based on one of them."/>
  <arg name="gz_options" default="-r"
       description="Options of `gz sim`; -r -s runs it with no window."/>
  <arg name="require_joint_states" default="true"
       description="Whether nothing moves until every joint has been measured."/>
  <let name="share" value="$(find-pkg-share semg_hand)"/>
  <let name="semg" value="$(find-pkg-prefix semg_hand)/bin/semg"/>
  <let name="urdf_command" value="&quot;$(var semg)&quot; hand urdf &quot;$(var hand)&quot;"/>
  <let name="controllers" value="&quot;$(var share)/config/controllers.yaml&quot;"/>

  <include file="$(dirname)/semg_hand.launch.py">
    <arg name="use_sim_time" value="true"/>
    <arg name="namespace" value=""/>
  </include>
  <include file="$(find-pkg-share ros_gz_sim)/launch/gz_sim.launch.py">
    <arg name="gz_args" value="$(var gz_options) $(var share)/worlds/table.sdf"/>
    <arg name="on_exit_shutdown" value="true"/>
  </include>
  <node pkg="robot_state_publisher" exec="robot_state_publisher">
    <param name="robot_description" type="str"
           value="$(command '$(var urdf_command) --controllers $(var controllers)')"/>
    <param name="use_sim_time" value="true"/>
  </node>
  <node pkg="ros_gz_sim" exec="create" args="-topic robot_description -name semg_hand"/>
  <node pkg="ros_gz_bridge" exec="parameter_bridge"
        args="/clock@rosgraph_msgs/msg/Clock[gz.msgs.Clock"/>
  <node pkg="controller_manager" exec="spawner"
        args="joint_state_broadcaster hand --param-file $(var share)/config/controllers.yaml --controller-manager-timeout 60"/>
</launch>
