//! The form in which model files and commands hold the model's data. Nothing else in `model` knows it.
//!
//! The names here are the format, and so are fixed. The model's own types are free to change behind them: a field
//! that is renamed there gets a `serde(rename)` here, and a type that is reshaped gets a conversion, as `Instance` has.

/// Serialises each of the model's types through the stored type after it, which must name it as its `remote`.
macro_rules! stored_as {
    ($($own:ty => $stored:ty),* $(,)?) => {$(
        impl serde::Serialize for $own {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                <$stored>::serialize(self, serializer)
            }
        }

        impl<'de> serde::Deserialize<'de> for $own {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                <$stored>::deserialize(deserializer)
            }
        }
    )*};
}

mod commands;
mod content;
pub mod difference;
pub mod digest;
mod faces;
mod instance;
mod records;
