# The decision on one window.

# That of the newest frame used. A stamp of zero means now.
std_msgs/Header header
uint64 last_sample
# The class of this window alone, and how likely it is, from 0 to 1.
string movement
float32 confidence
# What the hand should do, after rejection and smoothing: a movement, or "hold".
string command
# From 0 to 1 across the user's own range for the command.
float32 effort

# The rest may be left empty.

# Every movement of the model, and how likely each is.
string[] movements
float32[] confidences
# Added to the stamp, this gives the time by the preprocessor's clock.
float64 clock_offset_s
