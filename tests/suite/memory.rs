//! The budget of memory, and what happens when an allocation fails all the same.

use crate::support::{Folder, NO_OBJECTS};

const MIB: u64 = 1 << 20;

/// Builds a model with three arrays of `n` MiB, and gives the command that runs it in the fake control group.
fn arrays() -> (Folder, String) {
    let folder =
        Folder::with(&format!("int n; float a[n * 131072], b[n * 131072], c[n * 131072]; watched int x;{NO_OBJECTS}"));
    folder.run("simc m.scenario").ok();
    let command = format!("{} ./m", folder.mock("cgroup"));
    (folder, command)
}

#[test]
fn arrays_share_what_either_version_of_control_group_leaves() {
    let (folder, command) = arrays();
    for (membership, group, limit, usage, cache) in [
        ("4:cpu,memory:/job/step\n0::/", "memory/job", "limit_in_bytes", "usage_in_bytes", "total_inactive_file"),
        ("0::/job/step", "job", "max", "current", "inactive_file"),
    ] {
        folder.write("fake/proc/self/cgroup", membership);
        let write = |name: &str, text: String| folder.write(&format!("fake/sys/fs/cgroup/{group}/memory.{name}"), text);
        write(limit, (500 * MIB).to_string());
        write(usage, (450 * MIB).to_string());
        write("stat", format!("{cache} {}", 150 * MIB));
        folder.run(&format!("{command} --set n=60")).ok();
        folder.run(&format!("{command} --set n=80")).fails(4, "the array `c` needs 81 MiB, besides the 160 MiB in use");
    }
}

#[test]
fn runs_that_fit_only_one_at_a_time_give_the_same_results() {
    let (folder, command) = arrays();
    folder.write("fake/proc/self/cgroup", "0::/");
    folder.write("fake/sys/fs/cgroup/memory.max", (200 * MIB).to_string());
    let study =
        |threads: u32| folder.run(&format!("{command} 50 --set n=60 --replications 200 --threads {threads}")).ok();
    assert_eq!(study(4), study(1));
}

#[test]
fn any_failed_allocation_ends_with_a_message() {
    let folder = Folder::with(&format!("watched int x;{NO_OBJECTS}"));
    let study = "./m 30000000 --threads 1 --replications 2 --across -o r.csv";
    folder.run(&format!("simc m.scenario && ulimit -d 30000 && {study}")).fails(4, "not enough memory");
    assert_eq!(folder.names(), ["m", "m.scenario", "r.csv.partial"]);
    let endless_row = "echo iteration,type,variable,count,mean,sd; echo 1,T,x,1,1,1; cat /dev/zero";
    folder.run(&format!("ulimit -d 300000; ({endless_row}) | simc report /dev/stdin")).fails(4, "not enough memory");
}

#[test]
fn llvm_too_runs_out_with_a_message() {
    let folder = Folder::with(NO_OBJECTS);
    folder.run(&format!("{} simc m.scenario", folder.mock("memory"))).fails(4, "not enough memory");
}
