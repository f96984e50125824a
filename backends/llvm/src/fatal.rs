//! LLVM's fatal errors, on which it would end the process with a status that blames the user's program.

#![allow(unsafe_code)]

use inkwell::llvm_sys::error_handling::LLVMInstallFatalErrorHandler;
use std::ffi::{CStr, c_char};
use std::sync::Once;

/// Makes them panics, so that they are reported as simc's other bugs are. LLVM cannot go on after one.
pub fn own_up_to_errors() {
    static INSTALLED: Once = Once::new();
    // SAFETY: the handler is installed once, and does not return.
    INSTALLED.call_once(|| unsafe { LLVMInstallFatalErrorHandler(Some(fail)) });
}

extern "C" fn fail(reason: *const c_char) {
    // SAFETY: LLVM passes a string that lasts through the call.
    panic!("in LLVM: {}", unsafe { CStr::from_ptr(reason) }.to_string_lossy());
}
