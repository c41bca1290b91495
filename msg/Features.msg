# The features of one window, in the order of `features` in `semg inspect --json MODEL`.

# That of the newest frame used.
std_msgs/Header header
uint64 last_sample
float32[] values
