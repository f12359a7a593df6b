//! Macros shared by the whole crate.

/// An enum whose variants users name in text, in any letter case.
macro_rules! named_enum {
    (
        $(#[$meta:meta])*
        $vis:vis enum $name:ident($what:literal) { $($(#[$vmeta:meta])* $variant:ident = $text:literal,)* }
    ) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[cfg_attr(feature = "cli", derive(serde::Serialize, serde::Deserialize))]
        #[non_exhaustive]
        $vis enum $name {
            $($(#[$vmeta])* #[cfg_attr(feature = "cli", serde(rename = $text))] $variant,)*
        }

        impl $name {
            /// Every variant.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            pub(crate) const NAMES: &[&str] = &[$($text),*];

            /// The name that users type.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $text,)*
                }
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(self.name())
            }
        }

        impl std::str::FromStr for $name {
            type Err = $crate::UnknownName;
            fn from_str(text: &str) -> Result<Self, Self::Err> {
                let found = Self::ALL.iter().find(|v| v.name().eq_ignore_ascii_case(text.trim()));
                found.copied().ok_or_else(|| $crate::UnknownName {
                    what: $what,
                    given: text.to_owned(),
                    known: Self::NAMES,
                })
            }
        }
    };
}

/// A short loop, written out. The compiler leaves long bodies rolled, and a run-time index would
/// then push whole arrays of vectors out of registers. The common bounds have arms of their own
/// because nested loops multiply the copies that must be type-checked.
macro_rules! unroll {
    ($i:ident < 2 => $body:block) => { unroll!(@each $i, 2, $body, 0 1) };
    ($i:ident < 4 => $body:block) => { unroll!(@each $i, 4, $body, 0 1 2 3) };
    ($i:ident < A - 1 => $body:block) => { unroll!(@each $i, A - 1, $body, 0 1) };
    ($i:ident < A => $body:block) => { unroll!(@each $i, A, $body, 0 1 2) };
    ($i:ident < D => $body:block) => { unroll!(@each $i, D, $body, 0 1 2) };
    ($i:ident < D + 2 => $body:block) => { unroll!(@each $i, D + 2, $body, 0 1 2 3 4) };
    ($i:ident < planes(A) => $body:block) => { unroll!(@each $i, planes(A), $body, 0 1 2) };
    ($i:ident < $n:expr => $body:block) => {{
        const { assert!($n <= 6) };
        unroll!(@each $i, $n, $body, 0 1 2 3 4 5)
    }};
    (@each $i:ident, $n:expr, $body:block, $($k:literal)*) => {{
        $(if const { $k < $n } {
            let $i: usize = const { if $k < $n { $k } else { 0 } };
            $body
        })*
    }};
}

/// [`unroll!`] for a law `L` of few fields, and a plain loop for one of many. There each pass has
/// enough work to hide the loop, and written out it would only outgrow the instruction cache.
macro_rules! unroll_if_small {
    ($i:ident < [$($n:tt)*] => $body:block) => {
        if const { L::IS_SMALL } {
            unroll!($i < $($n)* => $body)
        } else {
            for $i in 0..$($n)* $body
        }
    };
}

/// The same over the fields of `L`.
macro_rules! for_fields {
    ($k:ident => $body:block) => {
        if const { L::IS_SMALL } {
            unroll!(@each $k, L::FIELDS, $body, 0 1 2 3 4)
        } else {
            for $k in 0..L::FIELDS $body
        }
    };
}

/// A state of the law `L`, from an expression for field number `$k`.
macro_rules! fields {
    ($k:ident => $value:expr) => {
        <L::State<_> as $crate::lanes::Fields<_>>::from_fn(
            #[inline(always)]
            |$k: usize| $value,
        )
    };
}

/// `std::array::from_fn` without a closure, which might be compiled apart from its caller and so
/// without the instruction set chosen at run time. The length is 2 to 5, the dimension `D`,
/// the number `A` of axes along which the flow varies, or the number `N` of fields that share their weights.
macro_rules! array {
    ($i:ident < 2 => $value:expr) => { array!(@list $i, $value, 0 1) };
    ($i:ident < 3 => $value:expr) => { array!(@list $i, $value, 0 1 2) };
    ($i:ident < 4 => $value:expr) => { array!(@list $i, $value, 0 1 2 3) };
    ($i:ident < 5 => $value:expr) => { array!(@list $i, $value, 0 1 2 3 4) };
    ($i:ident < N => $value:expr) => { array!(@upto $i, N, $value, 1) };
    ($i:ident < D => $value:expr) => { array!(@upto $i, D, $value, 1 2) };
    ($i:ident < A => $value:expr) => { array!(@upto $i, A, $value, 1 2) };
    (@list $i:ident, $value:expr, $($k:literal)*) => {
        [$({
            let $i: usize = $k;
            $value
        }),*]
    };
    (@upto $i:ident, $n:ident, $value:expr, $($k:literal)*) => {{
        const { assert!($n <= 1 + [$($k),*].len()) };
        let [first] = array!(@list $i, $value, 0);
        let mut items = [first; $n];
        unroll!(@each $i, $n, { items[$i] = $value }, $($k)*);
        items
    }};
}

/// A [`State`](crate::law::state::State) from an expression for field number `$k`.
macro_rules! state {
    ($k:ident => $value:expr) => {
        $crate::law::state::State {
            rho: {
                let $k: usize = 0;
                $value
            },
            momentum: array!(axis < D => {
                let $k = axis + 1;
                $value
            }),
            energy: {
                let $k = D + 1;
                $value
            },
        }
    };
}

/// `Index` and `IndexMut` by number, from the arms of a `match` that name the entries.
macro_rules! indexed {
    ([$($generics:tt)*] $type:ty, |$self:ident, $k:ident| { $($case:pat $(if $guard:expr)? => $entry:expr),* }) => {
        impl<$($generics)*> std::ops::Index<usize> for $type {
            type Output = T;
            #[inline(always)]
            fn index(&$self, $k: usize) -> &T {
                match $k { $($case $(if $guard)? => &$entry),* }
            }
        }

        impl<$($generics)*> std::ops::IndexMut<usize> for $type {
            #[inline(always)]
            fn index_mut(&mut $self, $k: usize) -> &mut T {
                match $k { $($case $(if $guard)? => &mut $entry),* }
            }
        }
    };
}

/// Calls a function that is generic over the dimension, the law and the mesh, with those of a case.
#[cfg(feature = "cli")]
macro_rules! with_types {
    ($case:expr, $function:ident($($argument:expr),*)) => {{
        use $crate::{Gas, Grid, Mhd, Triangles, case::Equations};
        match ($case.equations(), $case.dimensions()) {
            _ if $case.mesh.is_some() => $function::<2, Gas, Triangles>($($argument),*),
            (Equations::Euler, 2) => $function::<2, Gas, Grid<2>>($($argument),*),
            (Equations::Euler, _) => $function::<3, Gas, Grid<3>>($($argument),*),
            (Equations::Mhd, 2) => $function::<2, Mhd, Grid<2>>($($argument),*),
            (Equations::Mhd, _) => $function::<3, Mhd, Grid<3>>($($argument),*),
        }
    }};
}
