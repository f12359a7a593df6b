//! The methods that a program has added to the built-in ones.

use crate::lanes::Engine;
use std::any::Any;
use std::sync::OnceLock;

/// The most methods of one kind that a program can add.
pub(crate) const MOST_REGISTERED: usize = 16;

/// Puts one of a method's loops into an `Option` of that loop's type, if the method has one. The loop is
/// for this engine, and for a flow that varies along so many axes.
pub(crate) type OfferLoops = fn(Engine, usize, &mut dyn Any);

/// One such method. `P` is what the solver needs to know of it besides its loops.
pub(crate) struct Registered<P> {
    pub name: String,
    pub properties: P,
    pub loops: OfferLoops,
}

/// The methods of one kind. They are never removed, so reading needs no lock.
pub(crate) struct Registry<P>([OnceLock<Registered<P>>; MOST_REGISTERED]);

impl<P> Registry<P> {
    pub const fn new() -> Self {
        Self([const { OnceLock::new() }; MOST_REGISTERED])
    }

    /// Returns the method's number, or `None` if there is no room.
    pub fn add(&self, method: Registered<P>) -> Option<usize> {
        let mut method = Some(method);
        self.0.iter().position(|entry| {
            entry.get_or_init(|| method.take().expect("the search ends once it is stored"));
            method.is_none()
        })
    }

    #[inline]
    pub fn get(&self, number: usize) -> Option<&Registered<P>> {
        self.0.get(number)?.get()
    }
}
