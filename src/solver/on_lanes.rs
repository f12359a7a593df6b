//! The type that carries a backend's passes, and how those of the built-in laws are compiled just once.

use crate::lanes::Engine;
use crate::registry::Registered;
use std::any::Any;
use std::marker::PhantomData;

/// Implements the passes of each mesh on the lanes `V`, for a flow that varies along `A` axes.
pub(crate) struct OnLanes<V, const A: usize>(pub PhantomData<V>);

/// The passes of a built-in law, which `offer` puts into an `Option<P>` if it has any of that type.
/// `offer` has no generic parameters, so they are compiled in this crate, and not again in each that uses it.
pub(crate) fn built_in<P: 'static>(offer: impl FnOnce(&mut dyn Any)) -> Option<P> {
    let mut found = None;
    offer(&mut found);
    found
}

/// Fills in what is `wanted` by [`built_in`], if that is of this type.
pub(crate) fn offer<P: 'static>(wanted: &mut dyn Any, passes: impl FnOnce() -> P) {
    if let Some(wanted) = wanted.downcast_mut() {
        *wanted = Some(passes());
    }
}

/// The loop of type `T` that was compiled for a method when a program registered it.
pub(crate) fn registered_loop<T: 'static, P>(method: &Registered<P>, engine: Engine, axes: usize) -> T {
    built_in(|wanted| (method.loops)(engine, axes, wanted)).expect("the method is checked against the law")
}
