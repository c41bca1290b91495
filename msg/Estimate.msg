# A regressor's estimates for one window.

# That of the newest frame used. A stamp of zero means now.
std_msgs/Header header
uint64 last_sample
# Each target, and its value in the unit of the training recordings.
string[] names
float32[] values
# Empty while the values may move the hand. Otherwise it says why not, such as "unfamiliar".
string hold

# The rest may be left empty.

# The range that each target had in training. A hand's profile that gives no range of its own needs it.
float32[] lowest
float32[] highest
# Added to the stamp, this gives the time by the preprocessor's clock.
float64 clock_offset_s
