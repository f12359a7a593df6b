//! The processes that share a run. With one, all of this costs nothing.

use super::packed::{Packed, WORDS, Words};
use crate::error::Error;

/// What goes to the process across one face of a block, and comes back.
pub(crate) struct Message {
    #[cfg_attr(not(feature = "mpi"), expect(dead_code))]
    pub peer: usize,
    pub outgoing: Vec<f64>,
    pub incoming: Vec<f64>,
}

/// Every process makes the same calls, in the same order. Nothing may fail between a `gather` and
/// the transfers that follow it: a process that gives up is noticed only by a `gather`.
pub(crate) trait Communicator: Sync {
    fn rank(&self) -> usize;
    fn size(&self) -> usize;
    /// Every process's words, in order; or [`Error::Elsewhere`] once any has given up.
    fn gather(&self, own: [f64; WORDS]) -> Result<Vec<[f64; WORDS]>, Error>;
    /// Exchanges the messages of the lower and the upper face, and runs `meanwhile` while they travel.
    fn exchange(&self, messages: &mut [Option<Message>; 2], meanwhile: &mut dyn FnMut());
    /// Waits until the first process takes these values.
    #[cfg(feature = "cli")]
    fn send_to_first(&self, values: &[f64]);
    #[cfg(feature = "cli")]
    fn receive(&self, from: usize) -> Vec<f64>;
}

/// The processes of a run, as in `MPI_COMM_WORLD`; `None` for one alone.
#[derive(Clone, Copy, Default)]
pub(crate) struct World(pub Option<&'static dyn Communicator>);

impl World {
    pub fn rank(self) -> usize {
        self.0.map_or(0, Communicator::rank)
    }

    pub fn size(self) -> usize {
        self.0.map_or(1, Communicator::size)
    }

    /// Combines every process's value in their order, so all get the same bits. It takes one all-gather.
    pub fn reduce<T: Packed>(self, own: T, combine: impl Fn(T, T) -> T) -> Result<T, Error> {
        let Some(ranks) = self.0 else { return Ok(own) };
        let mut words = Words::new([0.0; WORDS]);
        own.pack(&mut words);
        let all = ranks.gather(words.values)?.into_iter().map(|values| T::unpack(&mut Words::new(values)));
        Ok(all.reduce(combine).unwrap_or(own))
    }

    /// [`World::reduce`] and [`World::agree`] in one all-gather.
    pub fn reduce_or_fail<T: Packed + Copy>(
        self,
        own: Result<T, Error>,
        combine: impl Fn(T, T) -> T,
    ) -> Result<T, Error> {
        let all = self.reduce(own.as_ref().ok().copied(), |a, b| Some(combine(a?, b?)));
        own.and(all)?.ok_or(Error::Elsewhere)
    }

    /// The greatest of each number, over all processes.
    pub fn greatest<const N: usize>(self, own: [f64; N]) -> Result<[f64; N], Error> {
        self.reduce(own, |a, b| std::array::from_fn(|n| a[n].max(b[n])))
    }

    pub fn any(self, own: bool) -> Result<bool, Error> {
        self.reduce(own, |a, b| a || b)
    }

    /// Fails everywhere if anywhere, so that all go on in step.
    pub fn agree<T, E: From<Error>>(self, own: Result<T, E>) -> Result<T, E> {
        let failed = self.any(own.is_err());
        let value = own?;
        if failed? { Err(Error::Elsewhere.into()) } else { Ok(value) }
    }
}
