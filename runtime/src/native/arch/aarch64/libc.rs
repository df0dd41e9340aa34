//! What `libc_subset` has for this processor alone.

use core::ffi::{c_int, c_long};

use super::{sigset_t, stack_t};

pub type wchar_t = u32;

constants! {
    c_int { O_DIRECTORY = 0x4000, O_NOFOLLOW = 0x8000 }
    c_long { SYS_getdents64 = 61, SYS_newfstatat = 79 }
}

structures! {
    stat {
        st_dev: u64, st_ino: u64, st_mode: u32, st_nlink: u32, st_uid: u32, st_gid: u32, st_rdev: u64 => _gap: u64,
        st_size: i64, st_blksize: i32, st_blocks: i64, st_atime: i64, st_atime_nsec: i64, st_mtime: i64,
        st_mtime_nsec: i64, ..[i64; 3]
    }
    mcontext_t { fault_address: u64, regs: [u64; 31], sp: u64, pc: u64, pstate: u64, ..[u128; 256] }
    ucontext_t {
        uc_flags: u64, uc_link: *mut ucontext_t, uc_stack: stack_t, uc_sigmask: sigset_t, uc_mcontext: mcontext_t,
    }
}
