uint8 READY=7
std_msgs/Header header
uint8 state
string note
float32[] gyro  # degrees per second; forward, right, down
float64 acc_x   # g
float64 acc_y
float64 acc_z
