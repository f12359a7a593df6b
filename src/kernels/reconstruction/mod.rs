//! From cell averages to the states at the Gauss points of the faces.

pub(crate) mod cross_term;
#[doc(hidden)]
pub mod cweno;
pub(crate) mod linear;
pub(crate) mod polynomial;
pub(crate) mod textbook;
pub(crate) mod weights;

use crate::methods::Reconstruction;
use crate::names::either;
use weights::NonlinearWeights;

nonlinear_weights!(method_modules! {});

impl Reconstruction {
    #[cfg(feature = "cli")]
    pub(crate) fn has_central_weight(self) -> bool {
        with_weights!(self, |W| W::HAS_CENTRAL_WEIGHT)
    }

    /// Whether it can be used on triangles.
    pub fn is_for_triangles(self) -> bool {
        with_weights!(self, |W| W::IS_FOR_TRIANGLES)
    }

    /// Refuses weights that triangles cannot have.
    pub(crate) fn check_for_triangles(self) -> Result<(), String> {
        if self.is_for_triangles() {
            return Ok(());
        }
        let others: Vec<_> = Self::ALL.iter().filter(|other| other.is_for_triangles()).collect();
        Err(format!(
            "{self} needs five cells in a line, which triangles do not have; use {}",
            either(&others)
        ))
    }
}
