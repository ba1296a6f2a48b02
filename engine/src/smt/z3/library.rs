//! Finds the system's Z3 library and the functions of its C interface.
//!
//! It is loaded when it is first needed. Linked in, it would take longer to load than a small
//! query takes to answer, and the command would not start on a system without it.

use std::ffi::{OsStr, c_char, c_int, c_uint, c_void};
use std::sync::OnceLock;

use libloading::Library;

/// Names a file to load instead of the system's library.
const OVERRIDE: &str = "PITPN_Z3";

const USUAL_NAMES: &[&str] = if cfg!(target_os = "macos") {
    &["libz3.dylib", "/opt/homebrew/lib/libz3.dylib", "/usr/local/lib/libz3.dylib"]
} else if cfg!(windows) {
    &["libz3.dll"]
} else {
    &["libz3.so", "libz3.so.4", "libz3.so.5"]
};

const HOW_TO_INSTALL: &str = if cfg!(target_os = "macos") {
    "run `brew install z3`"
} else if cfg!(windows) {
    "put libz3.dll on PATH"
} else {
    "install it (`libz3-4` on Debian and Ubuntu)"
};

/// Any of Z3's objects.
pub(super) type Raw = *mut c_void;

macro_rules! functions {
    ($($name:ident($($argument:ty),*) $(-> $result:ty)?;)*) => {
        /// The signatures are those of `z3_api.h`, which has kept them since Z3 4.8.
        #[allow(non_snake_case)]
        pub(crate) struct Z3 {
            $(pub(super) $name: unsafe extern "C" fn($($argument),*) $(-> $result)?,)*
            _library: Library,
        }

        impl Z3 {
            fn open(file: &OsStr) -> Result<Self, libloading::Error> {
                // SAFETY: the functions have these signatures, and live as long as `_library`.
                unsafe {
                    let library = Library::new(file)?;
                    Ok(Self { $($name: *library.get(stringify!($name).as_bytes())?,)* _library: library })
                }
            }
        }
    };
}

functions! {
    Z3_mk_context_rc(Raw) -> Raw;
    Z3_del_context(Raw);
    Z3_set_error_handler(Raw, Option<extern "C" fn(Raw, c_int)>);
    Z3_get_error_code(Raw) -> c_int;
    Z3_interrupt(Raw);
    Z3_inc_ref(Raw, Raw);
    Z3_dec_ref(Raw, Raw);
    Z3_mk_string_symbol(Raw, *const c_char) -> Raw;

    Z3_mk_int_sort(Raw) -> Raw;
    Z3_mk_real_sort(Raw) -> Raw;
    Z3_mk_const(Raw, Raw, Raw) -> Raw;
    Z3_mk_numeral(Raw, *const c_char, Raw) -> Raw;
    Z3_mk_int2real(Raw, Raw) -> Raw;
    Z3_mk_add(Raw, c_uint, *const Raw) -> Raw;
    Z3_mk_mul(Raw, c_uint, *const Raw) -> Raw;
    Z3_mk_le(Raw, Raw, Raw) -> Raw;
    Z3_mk_ge(Raw, Raw, Raw) -> Raw;
    Z3_mk_true(Raw) -> Raw;
    Z3_mk_false(Raw) -> Raw;
    Z3_mk_not(Raw, Raw) -> Raw;
    Z3_mk_and(Raw, c_uint, *const Raw) -> Raw;
    Z3_mk_or(Raw, c_uint, *const Raw) -> Raw;
    Z3_get_numeral_int64(Raw, Raw, *mut i64) -> bool;

    Z3_mk_params(Raw) -> Raw;
    Z3_params_inc_ref(Raw, Raw);
    Z3_params_dec_ref(Raw, Raw);
    Z3_params_set_bool(Raw, Raw, Raw, bool);
    Z3_params_set_uint(Raw, Raw, Raw, c_uint);

    Z3_mk_solver_for_logic(Raw, Raw) -> Raw;
    Z3_solver_inc_ref(Raw, Raw);
    Z3_solver_dec_ref(Raw, Raw);
    Z3_solver_set_params(Raw, Raw, Raw);
    Z3_solver_push(Raw, Raw);
    Z3_solver_pop(Raw, Raw, c_uint);
    Z3_solver_assert(Raw, Raw, Raw);
    Z3_solver_check_assumptions(Raw, Raw, c_uint, *const Raw) -> c_int;
    Z3_solver_get_reason_unknown(Raw, Raw) -> *const c_char;
    Z3_solver_get_unsat_core(Raw, Raw) -> Raw;
    Z3_solver_get_model(Raw, Raw) -> Raw;

    Z3_ast_vector_inc_ref(Raw, Raw);
    Z3_ast_vector_dec_ref(Raw, Raw);
    Z3_ast_vector_size(Raw, Raw) -> c_uint;
    Z3_ast_vector_get(Raw, Raw, c_uint) -> Raw;
    Z3_model_inc_ref(Raw, Raw);
    Z3_model_dec_ref(Raw, Raw);
    Z3_model_eval(Raw, Raw, Raw, bool, *mut Raw) -> bool;
}

impl Z3 {
    /// The library, or why there is none and what to do. A failure is not remembered, so that a
    /// running server finds a library that is installed later.
    pub(crate) fn load() -> Result<&'static Self, String> {
        static LOADED: OnceLock<Z3> = OnceLock::new();
        if let Some(z3) = LOADED.get() {
            return Ok(z3);
        }
        let z3 = match std::env::var_os(OVERRIDE).filter(|file| !file.is_empty()) {
            Some(file) => Self::open(&file)
                .map_err(|error| format!("{OVERRIDE} names no Z3 library that loads ({error})"))?,
            None => USUAL_NAMES.iter().find_map(|name| Self::open(name.as_ref()).ok()).ok_or_else(
                || {
                    format!(
                        "the Z3 library was not found; {HOW_TO_INSTALL}, or name it in {OVERRIDE}"
                    )
                },
            )?,
        };
        Ok(LOADED.get_or_init(|| z3))
    }
}
