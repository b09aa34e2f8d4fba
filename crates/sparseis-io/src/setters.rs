//! Setters for options.

/// The `setters` of `sparseis-core`, on which this crate does not depend.
macro_rules! setters {
    ($options:ident { $($method:ident($field:ident: $value:ty)),* $(,)? }) => {
        impl $options {$(
            #[doc = concat!("Sets [`", stringify!($field), "`](Self::", stringify!($field), ").")]
            #[must_use]
            pub fn $method(mut self, $field: $value) -> Self {
                self.$field = $field.into();
                self
            }
        )*}

        const _: fn(&$options) = |$options { $($field: _),* }| ();
    };
}

pub(crate) use setters;
