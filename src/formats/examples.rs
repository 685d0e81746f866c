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
    "pipeline-compiler", "Pipeline compiler", "Stages, buffers and two classes";
    "web-site", "Web site", "Replies, link delays and replicas";
    "video-server", "Video server", "Two workloads on three hosts";
}
