# ros2_control for the built-in hand. The controller is called `hand`, so it listens on hand/joint_trajectory.
controller_manager:
  ros__parameters:
    update_rate: 500
    joint_state_broadcaster:
      type: joint_state_broadcaster/JointStateBroadcaster
    hand:
      type: joint_trajectory_controller/JointTrajectoryController

hand:
  ros__parameters:
    # Streamed trajectories jerk unless each starts from the one before. On Humble the key is open_loop_control.
    interpolate_from_desired_state: true
    command_interfaces: [position]
    state_interfaces: [position, velocity]
    joints:
      - thumb_cmc_abduction
      - thumb_cmc_flexion
      - thumb_mcp_flexion
      - thumb_ip_flexion
      - index_mcp_abduction
      - index_mcp_flexion
      - index_pip_flexion
      - index_dip_flexion
      - middle_mcp_abduction
      - middle_mcp_flexion
      - middle_pip_flexion
      - middle_dip_flexion
      - ring_mcp_abduction
      - ring_mcp_flexion
      - ring_pip_flexion
      - ring_dip_flexion
      - little_mcp_abduction
      - little_mcp_flexion
      - little_pip_flexion
      - little_dip_flexion
      - wrist_flexion
      - wrist_deviation
      - forearm_rotation
