fn main() -> std::process::ExitCode {
    camplc::main()
}
