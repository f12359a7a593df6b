//! The processes that share a run. With one, all of this costs nothing.

use crate::error::Error;

/// The most numbers that each process gives to a reduction.
pub(crate) const WORDS: usize = 18;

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
    /// Trades the parcels of the lower and the upper face, and runs `meanwhile` while they travel.
    fn exchange(&self, messages: &mut [Option<Message>; 2], meanwhile: &mut dyn FnMut());
    /// Waits until the first process takes these values.
    #[cfg(feature = "cli")]
    fn send_to_first(&self, values: &[f64]);
    #[cfg(feature = "cli")]
    fn receive(&self, from: usize) -> Vec<f64>;
}

#[derive(Clone, Copy, Default)]
pub(crate) struct World(pub Option<&'static dyn Communicator>);

impl std::fmt::Debug for World {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "rank {} of {}", self.rank(), self.size())
    }
}

impl PartialEq for World {
    fn eq(&self, other: &Self) -> bool {
        (self.rank(), self.size()) == (other.rank(), other.size())
    }
}

impl World {
    pub fn rank(self) -> usize {
        self.0.map_or(0, Communicator::rank)
    }

    pub fn size(self) -> usize {
        self.0.map_or(1, Communicator::size)
    }

    /// Combines every process's numbers in their order, so all get the same bits.
    pub fn reduce<const N: usize>(
        self,
        own: [f64; N],
        combine: impl Fn([f64; N], [f64; N]) -> [f64; N],
    ) -> Result<[f64; N], Error> {
        const { assert!(N <= WORDS) };
        let Some(ranks) = self.0 else { return Ok(own) };
        let all = ranks.gather(std::array::from_fn(|n| own.get(n).copied().unwrap_or(0.0)))?;
        Ok(all.into_iter().map(|words| std::array::from_fn(|n| words[n])).reduce(combine).unwrap_or(own))
    }

    /// The greatest of each.
    pub fn greatest<const N: usize>(self, own: [f64; N]) -> Result<[f64; N], Error> {
        self.reduce(own, |a, b| std::array::from_fn(|n| a[n].max(b[n])))
    }

    /// Those numbers that come first when compared one by one.
    pub fn first<const N: usize>(self, own: [f64; N]) -> Result<[f64; N], Error> {
        self.reduce(own, |a, b| if b < a { b } else { a })
    }

    pub fn any(self, own: bool) -> Result<bool, Error> {
        Ok(self.greatest([own.into()])? == [1.0])
    }

    /// Fails everywhere if anywhere, so that all go on in step.
    pub fn agree<T, E: From<Error>>(self, own: Result<T, E>) -> Result<T, E> {
        let failed = self.any(own.is_err());
        let value = own?;
        if failed? { Err(Error::Elsewhere.into()) } else { Ok(value) }
    }
}
