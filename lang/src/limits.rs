//! How large an input may be. Past any of these it is refused, with the code `limit`.

/// Bytes in a file of any format.
pub const FILE_BYTES: usize = 64 << 20;

/// Files that one model imports, directly or not.
pub const FILES: usize = 1_000;

/// Words, numbers, symbols and comments in a file.
pub const TOKENS: usize = 2_500_000;

/// Brackets, loops and operators that are open at once.
pub const NESTING: usize = 100;

/// Operators, blocks, definitions and instances that are open at once while a model is expanded.
pub const EXPANSION_DEPTH: usize = 200;

/// Loop variables, arguments of a `def` and `let`s that are in scope at once.
pub const LOCAL_NAMES: usize = 1_000;

/// Digits in a number, whether written or computed.
pub const DIGITS: usize = 1_000;

/// Bytes in a name, with its indices.
pub const NAME_BYTES: usize = 1_000;

/// Parameters, places, variables, transitions and instances together, once expanded.
pub const NODES: usize = 250_000;

/// Steps taken to expand families: about one for each number, name and operator evaluated.
pub const EXPANSION_STEPS: usize = 8_000_000;

/// Convex pieces that the constraints on parameters may split into.
pub const DOMAIN_PIECES: usize = 10_000;

/// Errors reported for one file, and likewise warnings.
pub const DIAGNOSTICS: usize = 1_000;
