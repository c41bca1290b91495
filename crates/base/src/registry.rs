//! Lists of the things that a contributor can add: heads, features, formats and amplifiers.

/// Declares a module for each line, and makes a list of the item that the line names in it.
///
/// So a new entry is one new file and one line. rustfmt does not look for modules inside a macro,
/// which is why `scripts/format` names every file to it.
#[macro_export]
macro_rules! registry {
    (
        $(#[$attribute:meta])*
        $visibility:vis static $list:ident: [$entry:ty] = {
            $($module_visibility:vis $module:ident::$item:ident,)+
        }
    ) => {
        $($module_visibility mod $module;)+

        $(#[$attribute])*
        $visibility static $list: &[$entry] = &[$($module::$item),+];
    };
}
