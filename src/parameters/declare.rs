//! The macro that declares parameters, and the trait that it implements.

use semg_base::error::Result;

use super::spec::Spec;
use super::values::Values;

/// A struct whose fields are parameters.
pub trait Parameters: Sized {
    /// What stands before the dot in each name, such as `trigno`. A node's own have none.
    const GROUP: &'static str = "";

    fn specs() -> Vec<Spec>;

    fn read(values: &Values) -> Result<Self>;
}

/// For a node that has no parameters of its own.
impl Parameters for () {
    fn specs() -> Vec<Spec> {
        Vec::new()
    }

    fn read(_: &Values) -> Result<Self> {
        Ok(())
    }
}

/// Declares a struct that implements [`Parameters`].
///
/// ```text
/// parameters! {
///     pub struct Replay in "replay" {
///         /// A multiple of real time.
///         speed: f64 = 1.0, range(0.01, 1000.0), live();
///     }
/// }
/// ```
///
/// That is the parameter `replay.speed`, and its comment is what users read. A field's type is a
/// `ParameterType`, and after its default come any of [`Spec::range`],
/// [`Spec::live`] and [`Spec::secret`]. A field with no default is another such struct.
macro_rules! parameters {
    (
        $(#[$attribute:meta])*
        $visibility:vis struct $name:ident $(in $group:literal)? {
            $(
                $(#[doc = $line:literal])*
                $field:ident: $type:ty $(= $default:expr $(, $option:ident $arguments:tt)*)?;
            )+
        }
    ) => {
        $(#[$attribute])*
        $visibility struct $name {
            $($(#[doc = $line])* pub $field: $type,)+
        }

        impl $crate::parameters::Parameters for $name {
            $(const GROUP: &'static str = $group;)?

            fn specs() -> Vec<$crate::parameters::Spec> {
                let of_fields = [$(
                    $crate::parameters::parameters!(
                        @specs $field, $type, [$($line)*] $(, $default $(, $option $arguments)*)?
                    ),
                )+];
                of_fields.concat()
            }

            fn read(values: &$crate::parameters::Values) -> semg_base::error::Result<Self> {
                Ok(Self {$(
                    $field: $crate::parameters::parameters!(
                        @read values, $field, $type $(, $default)?
                    )?,
                )+})
            }
        }
    };
    (@specs $field:ident, $type:ty, [$($line:literal)*]) => {
        <$type as $crate::parameters::Parameters>::specs()
    };
    (
        @specs $field:ident, $type:ty, [$($line:literal)+],
        $default:expr $(, $option:ident $arguments:tt)*
    ) => {
        vec![
            $crate::parameters::Spec::new::<$type>(
                Self::GROUP,
                stringify!($field),
                $default,
                concat!($($line),+),
            )
            $(.$option $arguments)*
        ]
    };
    (@read $values:ident, $field:ident, $type:ty) => {
        <$type as $crate::parameters::Parameters>::read($values)
    };
    (@read $values:ident, $field:ident, $type:ty, $default:expr) => {
        $values.field(Self::GROUP, stringify!($field))
    };
}

pub(crate) use parameters;
