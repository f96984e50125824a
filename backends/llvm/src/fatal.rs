//! LLVM's fatal errors, on which it would end the process with a status that blames the user's program.

#![allow(unsafe_code)]

use inkwell::llvm_sys::error_handling::LLVMInstallFatalErrorHandler;
use simc_runtime::system::run_out;
use std::ffi::{CStr, c_char, c_void};
use std::sync::Once;

// The C interface has neither of these.
unsafe extern "C" {
    #[link_name = "_ZSt15set_new_handlerPFvvE"]
    fn set_new_handler(handler: extern "C" fn()) -> *const c_void;
    #[link_name = "_ZN4llvm31install_bad_alloc_error_handlerEPFvPvPKcbES0_"]
    fn install_bad_alloc_error_handler(handler: extern "C" fn(*mut c_void, *const c_char, bool), data: *mut c_void);
}

/// Makes them panics, so that they are reported as simc's other bugs are. LLVM cannot go on after one.
/// A lack of memory is no bug, and ends the process as it does in Rust code.
pub fn own_up_to_errors() {
    static INSTALLED: Once = Once::new();
    // SAFETY: each handler is installed once, and does not return.
    INSTALLED.call_once(|| unsafe {
        LLVMInstallFatalErrorHandler(Some(fail));
        set_new_handler(new_failed);
        install_bad_alloc_error_handler(malloc_failed, std::ptr::null_mut());
    });
}

extern "C" fn new_failed() {
    run_out()
}

extern "C" fn malloc_failed(_: *mut c_void, _: *const c_char, _: bool) {
    run_out()
}

extern "C" fn fail(reason: *const c_char) {
    // SAFETY: LLVM passes a string that lasts through the call.
    panic!("in LLVM: {}", unsafe { CStr::from_ptr(reason) }.to_string_lossy());
}
