//! The models in `examples/`, built into the program.

pub struct Example {
    pub title: &'static str,
    pub lesson: &'static str,
    pub text: &'static str,
}

macro_rules! examples {
    ($($file:literal, $title:literal, $lesson:literal;)*) => {
        pub const EXAMPLES: &[Example] = &[
            $(Example { title: $title, lesson: $lesson, text: include_str!(concat!("../../examples/", $file, ".ron")) },)*
        ];
    };
}

examples! {
    "shop", "Shop", "A cache in front of a database";
    "web-site", "Web site", "Replies, link delays and replicas";
    "microservices", "Microservices", "Out of threads, not of cores";
    "fork-and-join", "Fork and join", "Waiting for the slower branch";
    "video-server", "Video server", "Two workloads on three hosts";
    "sequential-compiler", "Sequential compiler", "One server with many stages";
    "pipeline-compiler", "Pipeline compiler", "Stages, buffers and two classes";
    "concurrent-compiler", "Concurrent compiler", "Replicas behind one buffer";
    "three-compilers", "Three compilers", "Architectures side by side";
    "synchronous-compiler", "Synchronous compiler", "Blocking without buffers";
    "compressing-proxy", "Compressing proxy", "A deadlock and its way out";
    "five-stations", "Five stations", "A family of three designs";
}
