# Consecutive samples of every channel.

uint8 GOOD=0
uint8 FLAT=1
uint8 CLIPPED=2
uint8 NON_FINITE=3
uint8 HUM=4

# When the last sample was taken, by the driver's clock.
std_msgs/Header header
# Counted from the start of the stream. A jump is a gap.
uint64 first_sample
float64 sample_rate_hz
uint32 channels
# Sample by sample, channels innermost.
float32[] samples

# The preprocessor fills the rest. A driver leaves it empty.

# One of the constants above for each channel.
uint8[] channel_health
# Added to the stamp, this gives the time by the preprocessor's clock.
float64 clock_offset_s
# Tells which filters were applied, so that a classifier with another model refuses the frame.
uint64 filters_id
