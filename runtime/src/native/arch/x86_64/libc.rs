//! What `libc_subset` has for this processor alone.

use core::ffi::{c_int, c_long};

use super::stack_t;

pub type wchar_t = i32;

constants! {
    c_int { O_DIRECTORY = 0x10000, O_NOFOLLOW = 0x20000, REG_RBP = 10 }
    c_long { SYS_getdents64 = 217, SYS_newfstatat = 262 }
}

structures! {
    stat {
        st_dev: u64, st_ino: u64, st_nlink: u64, st_mode: u32, st_uid: u32, st_gid: u32, st_rdev: u64, st_size: i64,
        st_blksize: i64, st_blocks: i64, st_atime: i64, st_atime_nsec: i64, st_mtime: i64, st_mtime_nsec: i64,
        ..[i64; 5]
    }
    mcontext_t { gregs: [i64; 23], ..[u64; 9] }
    ucontext_t { uc_flags: u64, uc_link: *mut ucontext_t, uc_stack: stack_t, uc_mcontext: mcontext_t, ..[u64; 84] }
}
