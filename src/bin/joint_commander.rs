fn main() -> std::process::ExitCode {
    semg_hand::executables::joint_commander()
}
