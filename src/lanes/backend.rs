//! The choice between vector and scalar kernels.

named_enum! {
    /// Which implementation of [`Lanes`](super::Lanes) runs the kernels. All have the same algebra.
    #[derive(Default)]
    pub enum Backend("backend") {
        /// Vectors, written by hand.
        #[default]
        Simd = "simd",
        /// One cell at a time, and whatever vectors the compiler makes of that.
        Scalar = "scalar",
        /// One cell at a time, with no packed arithmetic.
        OneLane = "one-lane",
    }
}
