//! Programs that were written against an earlier release still compile, and still run.

/// An example as it was at commit fc2f090.
macro_rules! example {
    ($name:ident $(, $test:ident)?) => {
        #[allow(dead_code, reason = "an example that is not run is only compiled")]
        mod $name {
            include!(concat!("../data/examples-fc2f090/", stringify!($name), ".rs"));

            $(#[test]
            fn $test() -> impl std::process::Termination {
                main()
            })?
        }
    };
}

example!(closures, runs);
example!(kernels, runs);
// Running this one would compile all the kernels for its law.
example!(shallow_water);
