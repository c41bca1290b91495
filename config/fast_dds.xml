<?xml version="1.0" encoding="UTF-8"?>
<!-- The driver and the console use this unless the environment names a profile of your own. Fast DDS finds a lost packet at its next
     heartbeat, by default after up to 3 s, and holds back all later messages until then. -->
<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <data_writer profile_name="semg_hand" is_default_profile="true">
    <times>
      <heartbeatPeriod>
        <sec>0</sec>
        <nanosec>40000000</nanosec>
      </heartbeatPeriod>
    </times>
  </data_writer>
</profiles>
