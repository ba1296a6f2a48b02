//! Every public item of the release, used as a program would use it. The compiler checks these.

/// Each type has these traits, and can cross threads.
macro_rules! traits {
    ($($bounds:tt for $($type:ty),+;)*) => { $($(traits!(@one $bounds $type);)+)* };
    (@one [$($bounds:tt)*] $type:ty) => {
        const _: () = {
            const fn has<T: $($bounds)* + Send + Sync>() {}
            has::<$type>();
        };
    };
}

/// Each field can be read and written at its type. More may be added.
macro_rules! fields {
    ($($owner:ty { $($field:ident: $type:ty),* $(,)? })*) => {
        $($(const _: for<'a> fn(&'a mut $owner) -> &'a mut $type = |owner| &mut owner.$field;)*)*
    };
}

/// Each struct can be written out with exactly these fields.
macro_rules! literals {
    ($($owner:ident { $($field:ident: $type:ty),* $(,)? })*) => {
        $(const _: fn($($type),*) -> $owner = |$($field),*| $owner { $($field),* };)*
    };
}

/// Each variant can be built from exactly this content. More may be added.
macro_rules! variants {
    ($($owner:ident { $($variant:ident $(($($tuple:tt)*))? $({ $($named:tt)* })?),* $(,)? })*) => {
        $($(variants!(@one $owner $variant $(($($tuple)*))? $({ $($named)* })?);)*)*
    };
    (@one $owner:ident $variant:ident) => { const _: fn() -> $owner = || $owner::$variant; };
    (@one $owner:ident $variant:ident ($($type:ty),*)) => {
        const _: fn($($type),*) -> $owner = $owner::$variant;
    };
    (@one $owner:ident $variant:ident { $($field:ident: $type:ty),* }) => {
        const _: fn($($type),*) -> $owner = |$($field),*| $owner::$variant { $($field),* };
    };
}

/// Each function can be called with these arguments for this result.
macro_rules! functions {
    ($($($path:ident)::+ ($($name:ident: $type:ty),* $(,)?) $(-> $result:ty)?;)*) => {
        $(const _: () = {
            #[allow(dead_code, clippy::extra_unused_lifetimes, clippy::needless_lifetimes)]
            fn call<'a>($($name: $type),*) $(-> $result)? {
                $($path)::+($($name),*)
            }
        };)*
    };
}

mod concrete;
mod draw;
mod engine;
mod formats;
mod lang;
mod model;
mod report;

functions! {
    pitpn_lsp::serve_stdio(memory: u64) -> std::process::ExitCode;
}
