# Parameters of the whole chain. Copy this file, change it, and give it to the launch file as params_file:=…
# docs/parameters.md lists every parameter.
/**:
  ros__parameters:
    # A file that `semg train` wrote. With none, the chain starts and waits for one.
    model: ""

/**/driver:
  ros__parameters:
    source: simulator
    simulator:
      channels: 8
      sample_rate_hz: 1000.0
    replay:
      path: ""
      loop: false

/**/joint_commander:
  ros__parameters:
    hand: right
    start_enabled: false
    # For a hand that is worn, choose after_enable.
    resume: automatic
    mode: proportional
    on_rest: hold

/**/console:
  ros__parameters:
    port: 8470
    data_folder: ~/semg_hand_data
