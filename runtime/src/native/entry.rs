//! The routines that generated code calls, by their symbols.

use super::arch::entry::{entries, entry, preserving_entries, throwing_entries};
use super::{bytes, callbacks, coroutines, counting, network, outside, requests, strings, unwind};

preserving_entries! {
    "jmf_refill" => super::refill,
    "jmf_set_hash" => super::set_hash,
}

throwing_entries! {
    "jmf_throw" => unwind::throw,
    "jmf_rethrow" => unwind::rethrow,
}

entries! {
    "jmf_allocate" => super::allocate,
    "jmf_report_uncaught" => unwind::report_uncaught,
    "jmf_str_to_float" => strings::to_float,
    "jmf_str_concat" => strings::concat,
    "jmf_str_slice" => strings::slice,
    "jmf_str_from_code" => strings::from_code,
    "jmf_str_join" => strings::join,
    "jmf_str_upper" => strings::upper,
    "jmf_str_lower" => strings::lower,
    "jmf_is_letter" => strings::is_letter,
    "jmf_int_to_str" => strings::from_int,
    "jmf_float_to_str" => strings::from_float,
    "jmf_float_fixed" => strings::fixed,
    "jmf_read_utf8" => bytes::read_utf8,
    "jmf_map_file" => bytes::map_file,
    "jmf_unmap_file" => bytes::unmap_file,
    "jmf_unread_input" => outside::unread_input,
    "jmf_print" => outside::print,
    "jmf_print_error" => outside::print_error,
    "jmf_read_line" => outside::read_line,
    "jmf_read_file" => outside::read_file,
    "jmf_write_file" => outside::write_file,
    "jmf_file_exists" => outside::file_exists,
    "jmf_is_same_file" => outside::is_same_file,
    "jmf_remove_file" => outside::remove_file,
    "jmf_replace_file" => outside::replace_file,
    "jmf_last_io_error" => outside::last_io_error,
    "jmf_argument_count" => outside::argument_count,
    "jmf_argument" => outside::argument,
    "jmf_environment" => outside::environment,
    "jmf_nano_time" => outside::nano_time,
    "jmf_exit" => outside::exit,
    "jmf_new_stack" => coroutines::new_stack,
    "jmf_switch_stack" => coroutines::switch_stack,
    "jmf_free_stack" => coroutines::free_stack,
    "jmf_keep_trace" => unwind::keep_trace,
    "jmf_start_counting" => counting::start,
    "jmf_count_receiver" => counting::receiver,
    "jmf_count_instance" => counting::made,
    "jmf_count_access" => counting::access,
    "jmf_count_reads_as_writes" => counting::reads_are_writes,
    "jmf_network" => network::network,
    "jmf_system" => requests::system,
    "jmf_system_text" => requests::system_text,
    "jmf_callback_address" => callbacks::callback_address,
}
