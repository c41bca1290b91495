<?xml version="1.0" encoding="UTF-8"?>
<!-- Written by `semg hand urdf` from the hand's profile. Change that, not this. -->
<robot name="semg_hand">
  <material name="shell">
    <color rgba="0.86 0.88 0.91 1"/>
  </material>
  <material name="mount">
    <color rgba="0.16 0.36 0.62 1"/>
  </material>
  <link name="world"/>
  <link name="base_link">
    <inertial>
      <origin xyz="0 0 0.015"/>
      <mass value="0.1627279"/>
      <inertia ixx="0.00007482922" ixy="0" ixz="0" iyy="0.00007482922" iyz="0" izz="0.00007819076"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0.01"/>
      <geometry>
        <sphere radius="0.031"/>
      </geometry>
      <material name="mount"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.015" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.031" length="0.01"/>
      </geometry>
      <material name="mount"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.02"/>
      <geometry>
        <sphere radius="0.031"/>
      </geometry>
      <material name="mount"/>
    </visual>
    <collision>
      <origin xyz="0 0 0.01"/>
      <geometry>
        <sphere radius="0.031"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0 0 0.015" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.031" length="0.01"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0 0 0.02"/>
      <geometry>
        <sphere radius="0.031"/>
      </geometry>
    </collision>
  </link>
  <joint name="mount" type="fixed">
    <parent link="world"/>
    <child link="base_link"/>
    <origin xyz="0 0 0.025"/>
  </joint>
  <link name="forearm">
    <inertial>
      <origin xyz="0 0 0.041"/>
      <mass value="0.2408471"/>
      <inertia ixx="0.0002684748" ixy="0" ixz="0" iyy="0.0002489662" iyz="0" izz="0.00006072356"/>
    </inertial>
    <visual>
      <origin xyz="0 -0.009 0"/>
      <geometry>
        <sphere radius="0.0185"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 -0.009 0.041" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.0185" length="0.082"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 -0.009 0.082"/>
      <geometry>
        <sphere radius="0.0185"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 0.009 0"/>
      <geometry>
        <sphere radius="0.0185"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 0.009 0.041" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.0185" length="0.082"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 0.009 0.082"/>
      <geometry>
        <sphere radius="0.0185"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <collision>
      <origin xyz="0 -0.009 0"/>
      <geometry>
        <sphere radius="0.0185"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0 -0.009 0.041" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.0185" length="0.082"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0 -0.009 0.082"/>
      <geometry>
        <sphere radius="0.0185"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0 0.009 0"/>
      <geometry>
        <sphere radius="0.0185"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0 0.009 0.041" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.0185" length="0.082"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0 0.009 0.082"/>
      <geometry>
        <sphere radius="0.0185"/>
      </geometry>
    </collision>
  </link>
  <joint name="forearm_rotation" type="revolute">
    <parent link="base_link"/>
    <child link="forearm"/>
    <origin xyz="0 0 0.03"/>
    <axis xyz="0 0 -1"/>
    <limit lower="-1.5" upper="1.5" effort="10" velocity="6"/>
    <dynamics damping="0.05"/>
  </joint>
  <link name="wrist">
    <inertial>
      <origin xyz="0 0 0"/>
      <mass value="0.03592254"/>
      <inertia ixx="0.00000723465" ixy="0" ixz="0" iyy="0.000004889956" iyz="0" izz="0.00000723465"/>
    </inertial>
    <visual>
      <origin xyz="0 -0.009 0"/>
      <geometry>
        <sphere radius="0.0165"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 0 0" rpy="0 1.570796 1.570796"/>
      <geometry>
        <cylinder radius="0.0165" length="0.018"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 0.009 0"/>
      <geometry>
        <sphere radius="0.0165"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <collision>
      <origin xyz="0 -0.009 0"/>
      <geometry>
        <sphere radius="0.0165"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0 0 0" rpy="0 1.570796 1.570796"/>
      <geometry>
        <cylinder radius="0.0165" length="0.018"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0 0.009 0"/>
      <geometry>
        <sphere radius="0.0165"/>
      </geometry>
    </collision>
  </link>
  <joint name="wrist_flexion" type="revolute">
    <parent link="forearm"/>
    <child link="wrist"/>
    <origin xyz="0 0 0.098"/>
    <axis xyz="0 1 0"/>
    <limit lower="-1.1" upper="1.2" effort="10" velocity="6"/>
    <dynamics damping="0.05"/>
  </joint>
  <link name="palm">
    <inertial>
      <origin xyz="0.0003409937 -0.002219484 0.04578129"/>
      <mass value="0.2981976"/>
      <inertia ixx="0.0002729468" ixy="0.0000020121" ixz="0.000001317219" iyy="0.0001837853" iyz="-0.0000109079" izz="0.0001105179"/>
    </inertial>
    <visual>
      <origin xyz="0 0.017325 0.012"/>
      <geometry>
        <sphere radius="0.0118"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 0.0244125 0.048" rpy="0 0.194389 1.570796"/>
      <geometry>
        <cylinder radius="0.0118" length="0.07338209"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 0.0315 0.084"/>
      <geometry>
        <sphere radius="0.0118"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 0.005775 0.012"/>
      <geometry>
        <sphere radius="0.0118"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 0.0081375 0.05" rpy="0 0.06209114 1.570796"/>
      <geometry>
        <cylinder radius="0.0118" length="0.07614674"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 0.0105 0.088"/>
      <geometry>
        <sphere radius="0.0118"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 -0.005775 0.012"/>
      <geometry>
        <sphere radius="0.0118"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 -0.0081375 0.048" rpy="0 0.06553103 -1.570796"/>
      <geometry>
        <cylinder radius="0.0118" length="0.07215487"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 -0.0105 0.084"/>
      <geometry>
        <sphere radius="0.0118"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 -0.01705 0.012"/>
      <geometry>
        <sphere radius="0.0118"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 -0.024025 0.044" rpy="0 0.214612 -1.570796"/>
      <geometry>
        <cylinder radius="0.0118" length="0.06550269"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 -0.031 0.076"/>
      <geometry>
        <sphere radius="0.0118"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 -0.01155 0.012"/>
      <geometry>
        <sphere radius="0.0112"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 -0.016275 0.046" rpy="0 0.1380862 -1.570796"/>
      <geometry>
        <cylinder radius="0.0112" length="0.0686535"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 -0.021 0.08"/>
      <geometry>
        <sphere radius="0.0112"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.012"/>
      <geometry>
        <sphere radius="0.0112"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.046" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.0112" length="0.068"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.08"/>
      <geometry>
        <sphere radius="0.0112"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 0.01155 0.012"/>
      <geometry>
        <sphere radius="0.0112"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 0.016275 0.046" rpy="0 0.1380862 1.570796"/>
      <geometry>
        <cylinder radius="0.0112" length="0.0686535"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 0.021 0.08"/>
      <geometry>
        <sphere radius="0.0112"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0.004 -0.018 0.018"/>
      <geometry>
        <sphere radius="0.0135"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0.003 -0.023 0.0365" rpy="0 0.268945 -1.768192"/>
      <geometry>
        <cylinder radius="0.0135" length="0.03837968"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0.002 -0.028 0.055"/>
      <geometry>
        <sphere radius="0.0135"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <collision>
      <origin xyz="0 0.017325 0.012"/>
      <geometry>
        <sphere radius="0.0118"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0 0.0244125 0.048" rpy="0 0.194389 1.570796"/>
      <geometry>
        <cylinder radius="0.0118" length="0.07338209"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0 0.0315 0.084"/>
      <geometry>
        <sphere radius="0.0118"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0 0.005775 0.012"/>
      <geometry>
        <sphere radius="0.0118"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0 0.0081375 0.05" rpy="0 0.06209114 1.570796"/>
      <geometry>
        <cylinder radius="0.0118" length="0.07614674"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0 0.0105 0.088"/>
      <geometry>
        <sphere radius="0.0118"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0 -0.005775 0.012"/>
      <geometry>
        <sphere radius="0.0118"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0 -0.0081375 0.048" rpy="0 0.06553103 -1.570796"/>
      <geometry>
        <cylinder radius="0.0118" length="0.07215487"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0 -0.0105 0.084"/>
      <geometry>
        <sphere radius="0.0118"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0 -0.01705 0.012"/>
      <geometry>
        <sphere radius="0.0118"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0 -0.024025 0.044" rpy="0 0.214612 -1.570796"/>
      <geometry>
        <cylinder radius="0.0118" length="0.06550269"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0 -0.031 0.076"/>
      <geometry>
        <sphere radius="0.0118"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0 -0.01155 0.012"/>
      <geometry>
        <sphere radius="0.0112"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0 -0.016275 0.046" rpy="0 0.1380862 -1.570796"/>
      <geometry>
        <cylinder radius="0.0112" length="0.0686535"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0 -0.021 0.08"/>
      <geometry>
        <sphere radius="0.0112"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0 0 0.012"/>
      <geometry>
        <sphere radius="0.0112"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0 0 0.046" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.0112" length="0.068"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0 0 0.08"/>
      <geometry>
        <sphere radius="0.0112"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0 0.01155 0.012"/>
      <geometry>
        <sphere radius="0.0112"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0 0.016275 0.046" rpy="0 0.1380862 1.570796"/>
      <geometry>
        <cylinder radius="0.0112" length="0.0686535"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0 0.021 0.08"/>
      <geometry>
        <sphere radius="0.0112"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.004 -0.018 0.018"/>
      <geometry>
        <sphere radius="0.0135"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.003 -0.023 0.0365" rpy="0 0.268945 -1.768192"/>
      <geometry>
        <cylinder radius="0.0135" length="0.03837968"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.002 -0.028 0.055"/>
      <geometry>
        <sphere radius="0.0135"/>
      </geometry>
    </collision>
  </link>
  <joint name="wrist_deviation" type="revolute">
    <parent link="wrist"/>
    <child link="palm"/>
    <origin xyz="0 0 0"/>
    <axis xyz="-1 0 0"/>
    <limit lower="-0.55" upper="0.35" effort="10" velocity="6"/>
    <dynamics damping="0.05"/>
  </joint>
  <link name="thumb_base">
    <inertial>
      <origin xyz="0 0 0"/>
      <mass value="0.007600141"/>
      <inertia ixx="0.0000004357414" ixy="0" ixz="0" iyy="0.0000004357414" iyz="0" izz="0.0000005472101"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0"/>
      <geometry>
        <sphere radius="0.012"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <collision>
      <origin xyz="0 0 0"/>
      <geometry>
        <sphere radius="0.012"/>
      </geometry>
    </collision>
  </link>
  <joint name="thumb_cmc_abduction" type="revolute">
    <parent link="palm"/>
    <child link="thumb_base"/>
    <origin xyz="0.007 0.019 0.02"/>
    <axis xyz="0 0 -1"/>
    <limit lower="0" upper="1.4" effort="2" velocity="6"/>
    <dynamics damping="0.01"/>
  </joint>
  <link name="thumb_metacarpal">
    <inertial>
      <origin xyz="0.002704474 0.02125951 0.009642036"/>
      <mass value="0.0390769"/>
      <inertia ixx="0.00001538013" ixy="-0.00000124704" ixz="-0.0000005655824" iyy="0.000005735945" iyz="-0.000004445969" izz="0.00001352234"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0"/>
      <geometry>
        <sphere radius="0.0135"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0.002704474 0.02125951 0.009642036" rpy="0 1.148014 1.444264"/>
      <geometry>
        <cylinder radius="0.0135" length="0.047"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0.005408947 0.04251903 0.01928407"/>
      <geometry>
        <sphere radius="0.0135"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <collision>
      <origin xyz="0 0 0"/>
      <geometry>
        <sphere radius="0.0135"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.002704474 0.02125951 0.009642036" rpy="0 1.148014 1.444264"/>
      <geometry>
        <cylinder radius="0.0135" length="0.047"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.005408947 0.04251903 0.01928407"/>
      <geometry>
        <sphere radius="0.0135"/>
      </geometry>
    </collision>
  </link>
  <joint name="thumb_cmc_flexion" type="revolute">
    <parent link="thumb_base"/>
    <child link="thumb_metacarpal"/>
    <origin xyz="0 0 0"/>
    <axis xyz="0.992736 -0.09015482 -0.07966996"/>
    <limit lower="-0.2" upper="1" effort="2" velocity="6"/>
    <dynamics damping="0.01"/>
  </joint>
  <link name="thumb_proximal">
    <inertial>
      <origin xyz="0.001956428 0.01537922 0.00697509"/>
      <mass value="0.01745657"/>
      <inertia ixx="0.000003794791" ixy="-0.0000002988548" ixz="-0.0000001355426" iyy="0.00000148355" iyz="-0.000001065482" izz="0.00000334957"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0"/>
      <geometry>
        <sphere radius="0.0105"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0.001956428 0.01537922 0.00697509" rpy="0 1.148014 1.444264"/>
      <geometry>
        <cylinder radius="0.0105" length="0.034"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0.003912855 0.03075845 0.01395018"/>
      <geometry>
        <sphere radius="0.0105"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <collision>
      <origin xyz="0 0 0"/>
      <geometry>
        <sphere radius="0.0105"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.001956428 0.01537922 0.00697509" rpy="0 1.148014 1.444264"/>
      <geometry>
        <cylinder radius="0.0105" length="0.034"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.003912855 0.03075845 0.01395018"/>
      <geometry>
        <sphere radius="0.0105"/>
      </geometry>
    </collision>
  </link>
  <joint name="thumb_mcp_flexion" type="revolute">
    <parent link="thumb_metacarpal"/>
    <child link="thumb_proximal"/>
    <origin xyz="0.005408947 0.04251903 0.01928407"/>
    <axis xyz="0.8018351 0.1592106 -0.5759449"/>
    <limit lower="-0.2" upper="1" effort="2" velocity="6"/>
    <dynamics damping="0.01"/>
  </joint>
  <link name="thumb_distal">
    <inertial>
      <origin xyz="0.001381008 0.01085592 0.004923593"/>
      <mass value="0.010385"/>
      <inertia ixx="0.000001358979" ixy="-0.00000009600082" ixz="-0.0000000435402" iyy="0.000000616542" iyz="-0.0000003422638" izz="0.000001215962"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0"/>
      <geometry>
        <sphere radius="0.0093"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0.001381008 0.01085592 0.004923593" rpy="0 1.148014 1.444264"/>
      <geometry>
        <cylinder radius="0.0093" length="0.024"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0.002762016 0.02171184 0.009847186"/>
      <geometry>
        <sphere radius="0.0093"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <collision>
      <origin xyz="0 0 0"/>
      <geometry>
        <sphere radius="0.0093"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.001381008 0.01085592 0.004923593" rpy="0 1.148014 1.444264"/>
      <geometry>
        <cylinder radius="0.0093" length="0.024"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.002762016 0.02171184 0.009847186"/>
      <geometry>
        <sphere radius="0.0093"/>
      </geometry>
    </collision>
  </link>
  <joint name="thumb_ip_flexion" type="revolute">
    <parent link="thumb_proximal"/>
    <child link="thumb_distal"/>
    <origin xyz="0.003912855 0.03075845 0.01395018"/>
    <axis xyz="0.7273672 0.2045615 -0.6550508"/>
    <limit lower="-0.3" upper="1.4" effort="2" velocity="6"/>
    <dynamics damping="0.01"/>
  </joint>
  <link name="index_knuckle">
    <inertial>
      <origin xyz="0 0 0"/>
      <mass value="0.004139579"/>
      <inertia ixx="0.0000001582898" ixy="0" ixz="0" iyy="0.0000001582898" iyz="0" izz="0.0000001987826"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0"/>
      <geometry>
        <sphere radius="0.0098"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <collision>
      <origin xyz="0 0 0"/>
      <geometry>
        <sphere radius="0.0098"/>
      </geometry>
    </collision>
  </link>
  <joint name="index_mcp_abduction" type="revolute">
    <parent link="palm"/>
    <child link="index_knuckle"/>
    <origin xyz="0 0.0315 0.088"/>
    <axis xyz="-1 0 0"/>
    <limit lower="-0.3" upper="0.3" effort="2" velocity="6"/>
    <dynamics damping="0.01"/>
  </joint>
  <link name="index_proximal">
    <inertial>
      <origin xyz="0 0 0.021"/>
      <mass value="0.01552044"/>
      <inertia ixx="0.000004163138" ixy="0" ixz="0" iyy="0.000004163138" iyz="0" izz="0.0000006711813"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0"/>
      <geometry>
        <sphere radius="0.0093"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.021" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.0093" length="0.042"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.042"/>
      <geometry>
        <sphere radius="0.0093"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <collision>
      <origin xyz="0 0 0"/>
      <geometry>
        <sphere radius="0.0093"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0 0 0.021" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.0093" length="0.042"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0 0 0.042"/>
      <geometry>
        <sphere radius="0.0093"/>
      </geometry>
    </collision>
  </link>
  <joint name="index_mcp_flexion" type="revolute">
    <parent link="index_knuckle"/>
    <child link="index_proximal"/>
    <origin xyz="0 0 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="-0.4" upper="1.57" effort="2" velocity="6"/>
    <dynamics damping="0.01"/>
  </joint>
  <link name="index_middle">
    <inertial>
      <origin xyz="0 0 0.0125"/>
      <mass value="0.00865929"/>
      <inertia ixx="0.00000110901" ixy="0" ixz="0" iyy="0.00000110901" iyz="0" izz="0.0000003128168"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0"/>
      <geometry>
        <sphere radius="0.0085"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.0125" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.0085" length="0.025"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.025"/>
      <geometry>
        <sphere radius="0.0085"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <collision>
      <origin xyz="0 0 0"/>
      <geometry>
        <sphere radius="0.0085"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0 0 0.0125" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.0085" length="0.025"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0 0 0.025"/>
      <geometry>
        <sphere radius="0.0085"/>
      </geometry>
    </collision>
  </link>
  <joint name="index_pip_flexion" type="revolute">
    <parent link="index_proximal"/>
    <child link="index_middle"/>
    <origin xyz="0 0 0.042"/>
    <axis xyz="0 1 0"/>
    <limit lower="0" upper="1.75" effort="2" velocity="6"/>
    <dynamics damping="0.01"/>
  </joint>
  <link name="index_distal">
    <inertial>
      <origin xyz="0 0 0.009"/>
      <mass value="0.005528346"/>
      <inertia ixx="0.0000004500417" ixy="0" ixz="0" iyy="0.0000004500417" iyz="0" izz="0.0000001638878"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0"/>
      <geometry>
        <sphere radius="0.0077"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.009" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.0077" length="0.018"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.018"/>
      <geometry>
        <sphere radius="0.0077"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <collision>
      <origin xyz="0 0 0"/>
      <geometry>
        <sphere radius="0.0077"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0 0 0.009" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.0077" length="0.018"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0 0 0.018"/>
      <geometry>
        <sphere radius="0.0077"/>
      </geometry>
    </collision>
  </link>
  <joint name="index_dip_flexion" type="revolute">
    <parent link="index_middle"/>
    <child link="index_distal"/>
    <origin xyz="0 0 0.025"/>
    <axis xyz="0 1 0"/>
    <limit lower="0" upper="1.3" effort="2" velocity="6"/>
    <dynamics damping="0.01"/>
  </joint>
  <link name="middle_knuckle">
    <inertial>
      <origin xyz="0 0 0"/>
      <mass value="0.004139579"/>
      <inertia ixx="0.0000001582898" ixy="0" ixz="0" iyy="0.0000001582898" iyz="0" izz="0.0000001987826"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0"/>
      <geometry>
        <sphere radius="0.0098"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <collision>
      <origin xyz="0 0 0"/>
      <geometry>
        <sphere radius="0.0098"/>
      </geometry>
    </collision>
  </link>
  <joint name="middle_mcp_abduction" type="revolute">
    <parent link="palm"/>
    <child link="middle_knuckle"/>
    <origin xyz="0 0.0105 0.092"/>
    <axis xyz="-1 0 0"/>
    <limit lower="-0.3" upper="0.3" effort="2" velocity="6"/>
    <dynamics damping="0.01"/>
  </joint>
  <link name="middle_proximal">
    <inertial>
      <origin xyz="0 0 0.023"/>
      <mass value="0.01666165"/>
      <inertia ixx="0.000005095729" ixy="0" ixz="0" iyy="0.000005095729" iyz="0" izz="0.0000007205329"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0"/>
      <geometry>
        <sphere radius="0.0093"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.023" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.0093" length="0.046"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.046"/>
      <geometry>
        <sphere radius="0.0093"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <collision>
      <origin xyz="0 0 0"/>
      <geometry>
        <sphere radius="0.0093"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0 0 0.023" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.0093" length="0.046"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0 0 0.046"/>
      <geometry>
        <sphere radius="0.0093"/>
      </geometry>
    </collision>
  </link>
  <joint name="middle_mcp_flexion" type="revolute">
    <parent link="middle_knuckle"/>
    <child link="middle_proximal"/>
    <origin xyz="0 0 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="-0.4" upper="1.57" effort="2" velocity="6"/>
    <dynamics damping="0.01"/>
  </joint>
  <link name="middle_middle">
    <inertial>
      <origin xyz="0 0 0.014"/>
      <mass value="0.009374277"/>
      <inertia ixx="0.00000137791" ixy="0" ixz="0" iyy="0.00000137791" iyz="0" izz="0.0000003386458"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0"/>
      <geometry>
        <sphere radius="0.0085"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.014" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.0085" length="0.028"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.028"/>
      <geometry>
        <sphere radius="0.0085"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <collision>
      <origin xyz="0 0 0"/>
      <geometry>
        <sphere radius="0.0085"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0 0 0.014" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.0085" length="0.028"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0 0 0.028"/>
      <geometry>
        <sphere radius="0.0085"/>
      </geometry>
    </collision>
  </link>
  <joint name="middle_pip_flexion" type="revolute">
    <parent link="middle_proximal"/>
    <child link="middle_middle"/>
    <origin xyz="0 0 0.046"/>
    <axis xyz="0 1 0"/>
    <limit lower="0" upper="1.75" effort="2" velocity="6"/>
    <dynamics damping="0.01"/>
  </joint>
  <link name="middle_distal">
    <inertial>
      <origin xyz="0 0 0.0095"/>
      <mass value="0.005723924"/>
      <inertia ixx="0.000000493406" ixy="0" ixz="0" iyy="0.000000493406" iyz="0" izz="0.0000001696857"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0"/>
      <geometry>
        <sphere radius="0.0077"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.0095" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.0077" length="0.019"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.019"/>
      <geometry>
        <sphere radius="0.0077"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <collision>
      <origin xyz="0 0 0"/>
      <geometry>
        <sphere radius="0.0077"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0 0 0.0095" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.0077" length="0.019"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0 0 0.019"/>
      <geometry>
        <sphere radius="0.0077"/>
      </geometry>
    </collision>
  </link>
  <joint name="middle_dip_flexion" type="revolute">
    <parent link="middle_middle"/>
    <child link="middle_distal"/>
    <origin xyz="0 0 0.028"/>
    <axis xyz="0 1 0"/>
    <limit lower="0" upper="1.3" effort="2" velocity="6"/>
    <dynamics damping="0.01"/>
  </joint>
  <link name="ring_knuckle">
    <inertial>
      <origin xyz="0 0 0"/>
      <mass value="0.004139579"/>
      <inertia ixx="0.0000001582898" ixy="0" ixz="0" iyy="0.0000001582898" iyz="0" izz="0.0000001987826"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0"/>
      <geometry>
        <sphere radius="0.0098"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <collision>
      <origin xyz="0 0 0"/>
      <geometry>
        <sphere radius="0.0098"/>
      </geometry>
    </collision>
  </link>
  <joint name="ring_mcp_abduction" type="revolute">
    <parent link="palm"/>
    <child link="ring_knuckle"/>
    <origin xyz="0 -0.0105 0.088"/>
    <axis xyz="1 0 0"/>
    <limit lower="-0.3" upper="0.3" effort="2" velocity="6"/>
    <dynamics damping="0.01"/>
  </joint>
  <link name="ring_proximal">
    <inertial>
      <origin xyz="0 0 0.0215"/>
      <mass value="0.01580574"/>
      <inertia ixx="0.000004384288" ixy="0" ixz="0" iyy="0.000004384288" iyz="0" izz="0.0000006835192"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0"/>
      <geometry>
        <sphere radius="0.0093"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.0215" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.0093" length="0.043"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.043"/>
      <geometry>
        <sphere radius="0.0093"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <collision>
      <origin xyz="0 0 0"/>
      <geometry>
        <sphere radius="0.0093"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0 0 0.0215" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.0093" length="0.043"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0 0 0.043"/>
      <geometry>
        <sphere radius="0.0093"/>
      </geometry>
    </collision>
  </link>
  <joint name="ring_mcp_flexion" type="revolute">
    <parent link="ring_knuckle"/>
    <child link="ring_proximal"/>
    <origin xyz="0 0 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="-0.4" upper="1.57" effort="2" velocity="6"/>
    <dynamics damping="0.01"/>
  </joint>
  <link name="ring_middle">
    <inertial>
      <origin xyz="0 0 0.013"/>
      <mass value="0.008897619"/>
      <inertia ixx="0.000001194155" ixy="0" ixz="0" iyy="0.000001194155" iyz="0" izz="0.0000003214265"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0"/>
      <geometry>
        <sphere radius="0.0085"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.013" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.0085" length="0.026"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.026"/>
      <geometry>
        <sphere radius="0.0085"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <collision>
      <origin xyz="0 0 0"/>
      <geometry>
        <sphere radius="0.0085"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0 0 0.013" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.0085" length="0.026"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0 0 0.026"/>
      <geometry>
        <sphere radius="0.0085"/>
      </geometry>
    </collision>
  </link>
  <joint name="ring_pip_flexion" type="revolute">
    <parent link="ring_proximal"/>
    <child link="ring_middle"/>
    <origin xyz="0 0 0.043"/>
    <axis xyz="0 1 0"/>
    <limit lower="0" upper="1.75" effort="2" velocity="6"/>
    <dynamics damping="0.01"/>
  </joint>
  <link name="ring_distal">
    <inertial>
      <origin xyz="0 0 0.0095"/>
      <mass value="0.005723924"/>
      <inertia ixx="0.000000493406" ixy="0" ixz="0" iyy="0.000000493406" iyz="0" izz="0.0000001696857"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0"/>
      <geometry>
        <sphere radius="0.0077"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.0095" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.0077" length="0.019"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.019"/>
      <geometry>
        <sphere radius="0.0077"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <collision>
      <origin xyz="0 0 0"/>
      <geometry>
        <sphere radius="0.0077"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0 0 0.0095" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.0077" length="0.019"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0 0 0.019"/>
      <geometry>
        <sphere radius="0.0077"/>
      </geometry>
    </collision>
  </link>
  <joint name="ring_dip_flexion" type="revolute">
    <parent link="ring_middle"/>
    <child link="ring_distal"/>
    <origin xyz="0 0 0.026"/>
    <axis xyz="0 1 0"/>
    <limit lower="0" upper="1.3" effort="2" velocity="6"/>
    <dynamics damping="0.01"/>
  </joint>
  <link name="little_knuckle">
    <inertial>
      <origin xyz="0 0 0"/>
      <mass value="0.004139579"/>
      <inertia ixx="0.0000001582898" ixy="0" ixz="0" iyy="0.0000001582898" iyz="0" izz="0.0000001987826"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0"/>
      <geometry>
        <sphere radius="0.0098"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <collision>
      <origin xyz="0 0 0"/>
      <geometry>
        <sphere radius="0.0098"/>
      </geometry>
    </collision>
  </link>
  <joint name="little_mcp_abduction" type="revolute">
    <parent link="palm"/>
    <child link="little_knuckle"/>
    <origin xyz="0 -0.031 0.08"/>
    <axis xyz="1 0 0"/>
    <limit lower="-0.3" upper="0.4" effort="2" velocity="6"/>
    <dynamics damping="0.01"/>
  </joint>
  <link name="little_proximal">
    <inertial>
      <origin xyz="0 0 0.017"/>
      <mass value="0.01323802"/>
      <inertia ixx="0.000002661316" ixy="0" ixz="0" iyy="0.000002661316" iyz="0" izz="0.0000005724782"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0"/>
      <geometry>
        <sphere radius="0.0093"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.017" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.0093" length="0.034"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.034"/>
      <geometry>
        <sphere radius="0.0093"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <collision>
      <origin xyz="0 0 0"/>
      <geometry>
        <sphere radius="0.0093"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0 0 0.017" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.0093" length="0.034"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0 0 0.034"/>
      <geometry>
        <sphere radius="0.0093"/>
      </geometry>
    </collision>
  </link>
  <joint name="little_mcp_flexion" type="revolute">
    <parent link="little_knuckle"/>
    <child link="little_proximal"/>
    <origin xyz="0 0 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="-0.4" upper="1.57" effort="2" velocity="6"/>
    <dynamics damping="0.01"/>
  </joint>
  <link name="little_middle">
    <inertial>
      <origin xyz="0 0 0.01"/>
      <mass value="0.007467644"/>
      <inertia ixx="0.0000007458483" ixy="0" ixz="0" iyy="0.0000007458483" iyz="0" izz="0.0000002697686"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0"/>
      <geometry>
        <sphere radius="0.0085"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.01" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.0085" length="0.02"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.02"/>
      <geometry>
        <sphere radius="0.0085"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <collision>
      <origin xyz="0 0 0"/>
      <geometry>
        <sphere radius="0.0085"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0 0 0.01" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.0085" length="0.02"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0 0 0.02"/>
      <geometry>
        <sphere radius="0.0085"/>
      </geometry>
    </collision>
  </link>
  <joint name="little_pip_flexion" type="revolute">
    <parent link="little_proximal"/>
    <child link="little_middle"/>
    <origin xyz="0 0 0.034"/>
    <axis xyz="0 1 0"/>
    <limit lower="0" upper="1.75" effort="2" velocity="6"/>
    <dynamics damping="0.01"/>
  </joint>
  <link name="little_distal">
    <inertial>
      <origin xyz="0 0 0.0085"/>
      <mass value="0.005332768"/>
      <inertia ixx="0.0000004094415" ixy="0" ixz="0" iyy="0.0000004094415" iyz="0" izz="0.0000001580899"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0"/>
      <geometry>
        <sphere radius="0.0077"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.0085" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.0077" length="0.017"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.017"/>
      <geometry>
        <sphere radius="0.0077"/>
      </geometry>
      <material name="shell"/>
    </visual>
    <collision>
      <origin xyz="0 0 0"/>
      <geometry>
        <sphere radius="0.0077"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0 0 0.0085" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.0077" length="0.017"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0 0 0.017"/>
      <geometry>
        <sphere radius="0.0077"/>
      </geometry>
    </collision>
  </link>
  <joint name="little_dip_flexion" type="revolute">
    <parent link="little_middle"/>
    <child link="little_distal"/>
    <origin xyz="0 0 0.02"/>
    <axis xyz="0 1 0"/>
    <limit lower="0" upper="1.3" effort="2" velocity="6"/>
    <dynamics damping="0.01"/>
  </joint>
  <ros2_control name="hand" type="system">
    <hardware>
      <plugin>gz_ros2_control/GazeboSimSystem</plugin>
    </hardware>
    <joint name="forearm_rotation">
      <command_interface name="position">
        <param name="min">-1.5</param>
        <param name="max">1.5</param>
      </command_interface>
      <state_interface name="position">
        <param name="initial_value">0</param>
      </state_interface>
      <state_interface name="velocity"/>
    </joint>
    <joint name="wrist_flexion">
      <command_interface name="position">
        <param name="min">-1.1</param>
        <param name="max">1.2</param>
      </command_interface>
      <state_interface name="position">
        <param name="initial_value">0</param>
      </state_interface>
      <state_interface name="velocity"/>
    </joint>
    <joint name="wrist_deviation">
      <command_interface name="position">
        <param name="min">-0.55</param>
        <param name="max">0.35</param>
      </command_interface>
      <state_interface name="position">
        <param name="initial_value">0</param>
      </state_interface>
      <state_interface name="velocity"/>
    </joint>
    <joint name="thumb_cmc_abduction">
      <command_interface name="position">
        <param name="min">0</param>
        <param name="max">1.4</param>
      </command_interface>
      <state_interface name="position">
        <param name="initial_value">0</param>
      </state_interface>
      <state_interface name="velocity"/>
    </joint>
    <joint name="thumb_cmc_flexion">
      <command_interface name="position">
        <param name="min">-0.2</param>
        <param name="max">1</param>
      </command_interface>
      <state_interface name="position">
        <param name="initial_value">0</param>
      </state_interface>
      <state_interface name="velocity"/>
    </joint>
    <joint name="thumb_mcp_flexion">
      <command_interface name="position">
        <param name="min">-0.2</param>
        <param name="max">1</param>
      </command_interface>
      <state_interface name="position">
        <param name="initial_value">0</param>
      </state_interface>
      <state_interface name="velocity"/>
    </joint>
    <joint name="thumb_ip_flexion">
      <command_interface name="position">
        <param name="min">-0.3</param>
        <param name="max">1.4</param>
      </command_interface>
      <state_interface name="position">
        <param name="initial_value">0</param>
      </state_interface>
      <state_interface name="velocity"/>
    </joint>
    <joint name="index_mcp_abduction">
      <command_interface name="position">
        <param name="min">-0.3</param>
        <param name="max">0.3</param>
      </command_interface>
      <state_interface name="position">
        <param name="initial_value">0</param>
      </state_interface>
      <state_interface name="velocity"/>
    </joint>
    <joint name="index_mcp_flexion">
      <command_interface name="position">
        <param name="min">-0.4</param>
        <param name="max">1.57</param>
      </command_interface>
      <state_interface name="position">
        <param name="initial_value">0</param>
      </state_interface>
      <state_interface name="velocity"/>
    </joint>
    <joint name="index_pip_flexion">
      <command_interface name="position">
        <param name="min">0</param>
        <param name="max">1.75</param>
      </command_interface>
      <state_interface name="position">
        <param name="initial_value">0</param>
      </state_interface>
      <state_interface name="velocity"/>
    </joint>
    <joint name="index_dip_flexion">
      <command_interface name="position">
        <param name="min">0</param>
        <param name="max">1.3</param>
      </command_interface>
      <state_interface name="position">
        <param name="initial_value">0</param>
      </state_interface>
      <state_interface name="velocity"/>
    </joint>
    <joint name="middle_mcp_abduction">
      <command_interface name="position">
        <param name="min">-0.3</param>
        <param name="max">0.3</param>
      </command_interface>
      <state_interface name="position">
        <param name="initial_value">0</param>
      </state_interface>
      <state_interface name="velocity"/>
    </joint>
    <joint name="middle_mcp_flexion">
      <command_interface name="position">
        <param name="min">-0.4</param>
        <param name="max">1.57</param>
      </command_interface>
      <state_interface name="position">
        <param name="initial_value">0</param>
      </state_interface>
      <state_interface name="velocity"/>
    </joint>
    <joint name="middle_pip_flexion">
      <command_interface name="position">
        <param name="min">0</param>
        <param name="max">1.75</param>
      </command_interface>
      <state_interface name="position">
        <param name="initial_value">0</param>
      </state_interface>
      <state_interface name="velocity"/>
    </joint>
    <joint name="middle_dip_flexion">
      <command_interface name="position">
        <param name="min">0</param>
        <param name="max">1.3</param>
      </command_interface>
      <state_interface name="position">
        <param name="initial_value">0</param>
      </state_interface>
      <state_interface name="velocity"/>
    </joint>
    <joint name="ring_mcp_abduction">
      <command_interface name="position">
        <param name="min">-0.3</param>
        <param name="max">0.3</param>
      </command_interface>
      <state_interface name="position">
        <param name="initial_value">0</param>
      </state_interface>
      <state_interface name="velocity"/>
    </joint>
    <joint name="ring_mcp_flexion">
      <command_interface name="position">
        <param name="min">-0.4</param>
        <param name="max">1.57</param>
      </command_interface>
      <state_interface name="position">
        <param name="initial_value">0</param>
      </state_interface>
      <state_interface name="velocity"/>
    </joint>
    <joint name="ring_pip_flexion">
      <command_interface name="position">
        <param name="min">0</param>
        <param name="max">1.75</param>
      </command_interface>
      <state_interface name="position">
        <param name="initial_value">0</param>
      </state_interface>
      <state_interface name="velocity"/>
    </joint>
    <joint name="ring_dip_flexion">
      <command_interface name="position">
        <param name="min">0</param>
        <param name="max">1.3</param>
      </command_interface>
      <state_interface name="position">
        <param name="initial_value">0</param>
      </state_interface>
      <state_interface name="velocity"/>
    </joint>
    <joint name="little_mcp_abduction">
      <command_interface name="position">
        <param name="min">-0.3</param>
        <param name="max">0.4</param>
      </command_interface>
      <state_interface name="position">
        <param name="initial_value">0</param>
      </state_interface>
      <state_interface name="velocity"/>
    </joint>
    <joint name="little_mcp_flexion">
      <command_interface name="position">
        <param name="min">-0.4</param>
        <param name="max">1.57</param>
      </command_interface>
      <state_interface name="position">
        <param name="initial_value">0</param>
      </state_interface>
      <state_interface name="velocity"/>
    </joint>
    <joint name="little_pip_flexion">
      <command_interface name="position">
        <param name="min">0</param>
        <param name="max">1.75</param>
      </command_interface>
      <state_interface name="position">
        <param name="initial_value">0</param>
      </state_interface>
      <state_interface name="velocity"/>
    </joint>
    <joint name="little_dip_flexion">
      <command_interface name="position">
        <param name="min">0</param>
        <param name="max">1.3</param>
      </command_interface>
      <state_interface name="position">
        <param name="initial_value">0</param>
      </state_interface>
      <state_interface name="velocity"/>
    </joint>
  </ros2_control>
</robot>
