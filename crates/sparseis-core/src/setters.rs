//! Setters for the options of the crates built on this one.

/// Gives a struct of options a `with_` method for each field, so that it can be built in one
/// expression. A field of type `Option<T>` is listed as `T`. Leaving a field out does not compile.
#[doc(hidden)]
#[macro_export]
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
