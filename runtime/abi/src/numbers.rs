//! How the places in a thread's frame and table are declared.

/// A kind of place. It is shown as its bare number.
macro_rules! place_type {
    ($(#[$meta:meta])* $name:ident) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Default, PartialEq, Eq, Hash, borsh::BorshSerialize, borsh::BorshDeserialize)]
        pub struct $name(pub u32);

        impl std::fmt::Debug for $name {
            fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
                self.0.fmt(formatter)
            }
        }

        impl From<$name> for u32 {
            fn from(place: $name) -> u32 {
                place.0
            }
        }

        impl $name {
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

/// Numbers the places in order, so that no two can be the same. `NAMES` lists them.
macro_rules! places {
    ($($(#[$meta:meta])* $name:ident: $kind:ident;)*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Position { $($name),* }
        $($(#[$meta])* pub const $name: $kind = $kind(Position::$name as u32);)*
        pub const NAMES: &[&str] = &[$(stringify!($name)),*];
    };
}

pub(crate) use {place_type, places};
