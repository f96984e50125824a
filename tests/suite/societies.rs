//! Objects that meet, move, are born and die. Generated programs hold the engines together; here are known answers.

use crate::support::{COMPILED, ENGINES, Engine, Folder, Rows, check_folder, everywhere, messages};

const STEP: &str = "void iterate(int t)";

#[test]
fn interaction_programs() {
    check_folder("tests/programs/interaction");
}

/// Each individual dies with probability q, or else gives birth with probability p.
#[test]
fn a_branching_process_has_its_mean_and_variance() {
    let (p, q, founders, steps, runs) = (0.3f64, 0.2, 50.0, 10, 2000.0f64);
    let mean = (1.0 - q) * (1.0 + p);
    let variance = (1.0 - q) * (1.0 + 3.0 * p) - mean * mean;
    let exact_mean = founders * mean.powi(steps);
    let exact_variance = founders * variance * mean.powi(steps - 1) * (mean.powi(steps) - 1.0) / (mean - 1.0);
    for turns in ["", "shuffled", "simultaneous"] {
        let folder = Folder::with(&format!(
            "watched int living;
            {turns} type T {{ {STEP} {{ if (bernoulli({q})) die(); if (bernoulli({p})) create T(); }} }}
            void after_iteration(int t) {{ living = count(T); }}
            create {founders} of T();"
        ));
        let args = format!("{steps} --final --summary --replications {runs} --across");
        let rows = Rows::parse(&folder.agreed(&COMPILED[..4], &args).ok());
        let (mean, error) = (rows.last("living", "mean"), rows.last("living", "se"));
        assert!((mean - exact_mean).abs() < 4.0 * error, "{turns}: the mean is {mean}, not {exact_mean}");
        let ratio = error * error * runs / exact_variance;
        assert!((ratio - 1.0).abs() < 4.0 * (2.0 / runs).sqrt(), "{turns}: the variance is {ratio} of the exact one");
    }
}

#[test]
fn a_replicate_with_no_objects_is_left_out_of_their_rows() {
    let folder = Folder::with(&format!(
        "type T {{ watched int x = 7; {STEP} {{ if (bernoulli(0.5)) die(); }} }} create 1 of T();"
    ));
    let each = Rows::parse(&folder.agreed(&ENGINES[..1], "1 --summary --replications 40").ok());
    let across = Rows::parse(&folder.agreed(&COMPILED[..4], "1 --summary --replications 40 --across").ok());
    let survivors = each.numbers("mean").len();
    assert!((5..35).contains(&survivors));
    assert_eq!([across.last("x", "replications"), across.last("x", "mean")], [survivors as f64, 7.0]);
}

/// Sizes at which the library changes its way: a queue that is laid out anew, long records, lists that are sorted by
/// digits, a frozen index and a crowded one.
#[test]
fn large_sets_and_neighbourhoods_agree_with_the_reference() {
    let source = "plane sky(90.0, 60.0) wraps;
        set of Bird ringed;
        watched int checksum;
        simultaneous type Bird in sky {
            set of Bird friends;
            watched int seen;
            void iterate(int t) {
                if (id() % 400 == t) for (Bird other within t % 2 == 0 ? 3.0 : 7.0) seen = (seen * 3 + id(other)) % 10007;
                for (Bird other in friends) seen = (seen * 5 + id(other)) % 10007;
                if (t % 3 == 0) add(friends, pick(Bird));
                if (bernoulli(0.3)) remove(ringed, self); else if (bernoulli(0.1)) add(ringed, self);
                if (id() % 400 > 9 && bernoulli(0.08)) die();
                move(x * 0.9, y + 1.0);
            }
        }
        void after_iteration(int t) {
            for (Bird bird in ringed) checksum = (checksum * 7 + id(bird)) % 1000003;
            for (int k = 0; k < 200; k++) add(ringed, pick(Bird));
        }
        create 9000 of Bird();
        setup { for (int k = 0; k < 30000; k++) add(Bird[k % 7 == 0 ? 3 : 0 ... 8999].friends, Bird[0 ... 999]); }";
    let rows = Rows::parse(&everywhere("m.scenario", source, "8 --summary --threads 3").ok());
    assert!(rows.last("seen", "count") < 6000.0 && rows.last("seen", "mean") > 1000.0);
}

/// A crowded grid has tables of its counts, and one that is nearly empty does without.
#[test]
fn counts_on_a_grid_agree_with_the_reference() {
    for (wraps, width) in [("wraps", 23), ("", 23), ("wraps", 2), ("", 900)] {
        let source = format!(
            "grid town({width}, 17) {wraps};
            int least = 1;
            simultaneous type T in town {{
                watched int rank = 0 ... 3, near, far, alike;
                int around() {{ return count(T within 1); }}
                {STEP} {{
                    near = count(T.rank > least within id() % 14) + 1000 * T[0].around();
                    far = count(T.x > 0 within 3 of (x - 20, y * t) where id(T) % 2 == 0);
                    alike = count(T.x - x == 0 within 2) + 100 * count(id(T) > id() within 2);
                    rank = near % 4;
                    if (id() > 0 && bernoulli(0.1)) die();
                    random_walk();
                }}
            }}
            create 300 of T();"
        );
        let rows = Rows::parse(&everywhere("m.scenario", &source, "6 --format csv").ok());
        assert!(rows.numbers("far").iter().any(|&count| count > 0.0));
        let explained = Folder::with(&source).run("simc --explain-speed m.scenario 2>&1").ok();
        assert_eq!(explained.matches("a table of the cells").count(), 3, "{explained}");
    }
}

#[test]
fn a_distance_is_compared_exactly() {
    let source = "watched int wrong;
        type T { void iterate(int t) {
            float a = 0.06 + (-4.0 ... 4.0) * 1e-17, b = 0.08, roots[9];
            roots[t] = sqrt(a * a + b * b);
            float same = 0.1 + floatify(t - 1);
            if ((sqrt(a * a + b * b) < 0.1) != (roots[t] < same) || (sqrt(a * a + b * b) <= 0.1) != (roots[t] <= same)) wrong++;
            if ((sqrt(a * a + b * b) > 0.1) != (roots[t] > same) || (sqrt(a * a + b * b) >= 0.1) != (roots[t] >= same)) wrong++;
        } }
        create 200 of T();";
    assert_eq!(everywhere("m.scenario", source, "1").ok(), "Siml/Scenario/wrong (1): 0\n");
}

#[test]
fn a_population_that_explodes_keeps_its_whole_iterations() {
    for turns in ["", "shuffled"] {
        let folder = Folder::with(&format!(
            "{turns} type T {{ watched int x; {STEP} {{ create 9 of T(); }} }} create 1000 of T();"
        ));
        folder.run("simc m.scenario && simc --target jvm -o m.jar m.scenario").ok();
        for command in ["ulimit -d 300000 && ./m", "java -Xmx150m -jar m.jar"] {
            folder
                .run(&format!("rm -f r.csv.partial; {command} 30 --summary --threads 2 -o r.csv"))
                .fails(4, "not enough memory");
            assert_eq!(Rows::parse(&folder.read("r.csv.partial")).numbers("count")[..2], [10_000.0, 100_000.0]);
        }
    }
}

#[test]
fn memory_follows_the_living() {
    let folder = Folder::new();
    folder.run(r#"simc -o m "$PROJECT/bench/models/steady.scenario""#).ok();
    // Six million are born, and the ids alone of all that ever lived would not fit.
    let ran = folder.run("ulimit -d 40000 && ./m 30000 --set people=4000 --summary --final --threads 1").ok();
    assert_eq!(Rows::parse(&ran).last("age", "count"), 4000.0);
}

#[test]
fn a_fault_says_how_to_mend_it() {
    for (declarations, statement, message) in [
        ("T mate;", "int n = id(mate);", "test it with `!= none` first"),
        ("set of T all;", "add(all, none);", "test it with `!= none` first"),
        ("", "move(x + 5, y);", "outside the grid; stay inside, or define the grid with `wraps`"),
        ("", "move_to_empty();", "no empty cell to move to; make it larger"),
        ("", "int n = count(T within -t);", "-1"),
    ] {
        let source =
            format!("grid g(1, 1); type T in g {{ {declarations} {STEP} {{ {statement} }} }} create 2 of T();");
        everywhere("m.scenario", &source, "1").fails(3, message).fails(3, "in T 0, iteration 1");
    }
}

#[test]
fn mistakes() {
    let programs = [
        ("type T", "int n = count(T within 2);"),
        ("type T in land", "int n = count(T);"),
        ("type T in land", "x = x + 1;"),
        ("type T in land", "move(buddy);"),
        ("type T in sea", ""),
        ("type T in sky", "random_walk();"),
        ("type T", "if (buddy) buddy = null;"),
        ("type T", "buddy.iterate(1); buddy.die();"),
        ("type T", "friends.add(self);"),
        ("type T", "int n = length(friends) + count(friends);"),
        ("type T", "T other = pick(T where bernoulli(0.5));"),
        ("simultaneous type T in land", "move_to_empty(); buddy = create T();"),
    ];
    let program = |(head, step)| {
        format!(
            "grid land(9, 9); plane sky(9.0, 9.0);\n{head} {{\nT buddy; set of T friends;\n{STEP} {{ {step} }}\n}}\ncreate 1 of T();"
        )
    };
    insta::assert_snapshot!(messages("m.scenario", 1, &programs.map(program).each_ref().map(String::as_str)));
}

#[test]
fn explain_speed_names_what_keeps_a_type_in_order() {
    let explained = |turns: &str, step: &str| {
        let source = format!(
            "int deaths;\n{turns} type T {{ T buddy; int age, birth;\n{STEP} {{ {step} }} }}\ncreate 9 of T();"
        );
        format!("{turns} {step}\n{}\n", Folder::with(&source).agreed(&[Engine::Jit], "0 --explain-speed").stderr)
    };
    let cases = [
        ("", "if (bernoulli(0.1)) { deaths++; create T(); die(); }"),
        ("", "if (buddy != none) age = buddy.birth;"),
        ("", "if (buddy != none) age = buddy.age;"),
        ("", "if (buddy != none) buddy.age++;"),
        ("", "if (buddy != none) kill(buddy);"),
        ("", "buddy = create T();"),
        ("shuffled", "age++;"),
        ("simultaneous", "if (buddy != none) buddy.age += age;"),
        ("simultaneous", "for (T other) age += other.age; buddy = pick(T where T.age > 0);"),
    ];
    insta::assert_snapshot!(cases.map(|(turns, step)| explained(turns, step)).concat());
}

/// So many birds are taken in the order of their places, but the first fault is still the one with the lowest id.
#[test]
fn a_large_flock_agrees_with_the_reference_up_to_its_first_fault() {
    let source = "plane sky(400.0, 400.0);
        int deadline = 9;
        watched int sightings;
        simultaneous type Bird in sky {
            watched int mark = id() % 7;
            void iterate(int t) {
                if (id() % 4000 == t) for (Bird other within 4.0) { mark += other.mark; sightings++; }
                assert(t < deadline || id() % 5000 != 4321);
                move(x * 0.99, 400.0 - y);
            }
        }
        void after_iteration(int t) { kill(Bird[t * 1000]); }
        create 34_000 of Bird();";
    assert!(
        Rows::parse(&everywhere("m.scenario", source, "3 --summary --threads 2").ok()).last("sightings", "sum") > 100.0
    );
    everywhere("m.scenario", source, "3 --summary --threads 2 --set deadline=2").fails(3, "in Bird 4321, iteration 2");
}

/// Birds that are close together share one list of neighbours. The sum shows their order.
#[test]
fn a_dense_flock_meets_its_neighbours_in_order_of_id() {
    for wraps in ["wraps", ""] {
        let source = format!(
            "plane sky(100.0, 90.0) {wraps};
            simultaneous type Bird in sky {{
                watched float pull = 2.0 ^ (-40.0 ... 40.0);
                {STEP} {{
                    if (x < 0.3 && (y < 6.0 || y > 84.0)) {{
                        for (Bird other within 1.0) pull += other.pull * dx(other);
                        pull += sum(Bird.pull within y / 60.0);
                        move(x + 0.1, y);
                    }}
                }}
            }}
            create 33_000 of Bird();"
        );
        everywhere("m.scenario", &source, "2 --final --format csv --threads 2").ok();
    }
}

/// So many are copied, frozen and packed on threads, with members of every size.
#[test]
fn the_chores_of_a_large_population_agree_with_the_reference() {
    let source = "grid town(300, 200) wraps;
        enum Mood { Low, High }
        simultaneous type T in town {
            T idol, rivals[2];
            Mood moods[3];
            watched bool is_odd = id() % 2 == 1;
            watched int mark = id();
            void iterate(int t) {
                if (idol != none) {
                    mark = (mark + idol.mark + (idol.moods[1] == High ? 5 : 0) + (idol.idol == none ? 0 : id(idol.idol))) % 9973;
                    is_odd = idol.is_odd;
                }
                if (id() % 5000 == t) mark += sum(T.mark within 2);
                if (rivals[1] != none) mark += id(rivals[1]);
                rivals[1] = idol;
                idol = T[0 ... 49_999];
                moods[1] = bernoulli(0.5) ? High : Low;
                random_walk();
                if (bernoulli(0.15)) die();
            }
        }
        create 50_000 of T();";
    let rows = Rows::parse(&everywhere("m.scenario", source, "4 --summary --threads 3").ok());
    assert!(rows.last("mark", "count") < 27_000.0);
}

/// Its index asks for little room in a buffer that the search then uses without asking.
#[test]
fn a_tiny_type_on_a_plane_is_searched_by_many() {
    let source = "plane pond(37.5, 37.5);
        type Fly in pond { void iterate(int t) {} }
        shuffled type Duck in pond { watched int near; void iterate(int t) { near = count(Fly within 12.0); } }
        create 3 of Fly(); create 20 of Duck();";
    assert_eq!(Rows::parse(&everywhere("m.scenario", source, "--summary").ok()).last("near", "sum"), 14.0);
}

/// So many additions are laid out by threads. One set is long, some are empty, and many additions are repeats.
#[test]
fn a_large_network_agrees_with_the_reference() {
    let source = "simultaneous type T {
            set of T friends;
            watched int mark = id();
            void iterate(int t) {
                for (T other in friends) mark = (mark * 3 + id(other)) % 10007;
                if (t == 1) for (int k = 0; k < 7; k++) add(friends, T[0 ... 20]);
            }
        }
        create 40_000 of T();
        setup { for (int k = 0; k < 300_000; k++) add(T[k % 500 == 0 ? 39_999 : 100 ... 39_000].friends, T[0 ... 299]); }";
    let rows = Rows::parse(&everywhere("m.scenario", source, "2 --summary --threads 3").ok());
    assert!(rows.last("mark", "max") < 10_007.0);
}

/// The first has enough for threads to pick. A `change` lets the turn alter a selection, so that none may be foreseen.
#[test]
fn a_first_pick_is_among_those_there_at_that_moment() {
    let cases = [
        (40_000, "in friends", ""),
        (300, "within reach", ""),
        (300, "within 0", ""),
        (300, "within reach", "reach = id() % 3;"),
        (300, "within 1", "random_walk();"),
        (300, "within 1", "if (bernoulli(0.1)) die();"),
        (300, "within 1", "if (bernoulli(0.1)) create T();"),
        (300, "in friends", "if (other != none && bernoulli(0.1)) kill(other);"),
        (300, "in friends", "if (other != none) add(other.friends, self);"),
    ];
    for (count, selection, change) in cases {
        let source = format!(
            "grid town(12, 9);
            int reach = 2;
            shuffled type T in town {{
                set of T friends;
                T idol;
                watched int mark = id(), wins;
                {STEP} {{
                    T other = pick(T {selection});
                    if (other != none) mark = (mark * 3 + other.mark + (0 ... 9)) % 10007;
                    if (idol != none && idol.mark < mark) wins++;
                    idol = other;
                    {change}
                }}
            }}
            void after_iteration(int t) {{ for (T one) if (id(one) % 7 == t) kill(one); }}
            create {count} of T();
            setup {{ for (T one) for (int k = id(one) % 4; k > 0; k--) add(one.friends, pick(T)); }}"
        );
        let rows = Rows::parse(&everywhere("m.scenario", &source, "4 --summary --threads 3").ok());
        assert!(rows.last("wins", "sum") > 0.0, "{source}");
    }
}

#[test]
fn a_first_pick_within_a_negative_distance_faults_in_the_first_to_act() {
    let source = "grid town(9, 9);
        int reach = 1;
        shuffled type T in town { watched bool meets; void iterate(int t) { T other = pick(T within reach); meets = other != none; } }
        void after_iteration(int t) { reach--; }
        create 50 of T();";
    let ran = everywhere("m.scenario", source, "5 --summary");
    assert!(ran.status != 0 && ran.stderr.contains("iteration 3"), "{ran:?}");
}

/// The turns of `T` begin and end inside a vector, and inside a chunk of the count of the dead.
#[test]
fn deaths_on_threads_are_counted_in_each_of_a_types_turns() {
    let source = "type T { watched int age; watched bool is_odd = id() % 2 == 1; void iterate(int t) { if (bernoulli(0.05)) die(); age++; } }
        type U { void iterate(int t) {} }
        watched int living, counted;
        void after_iteration(int t) { living = count(T); counted = sum(T.age) / t; }
        create 1001 of T(); create 1 of U(); create 37 of T(); create 1 of U(); create 2500 of T();";
    let rows = Rows::parse(&everywhere("m.scenario", source, "9 --summary --threads 3").ok());
    let living = rows.last("living", "sum");
    assert!(living < 2500.0 && [rows.last("counted", "sum"), rows.last("age", "count")] == [living; 2]);
}

/// A term that is left out must not turn -0.0 into 0.0, nor bring its NaN along.
#[test]
fn a_sum_under_a_condition_keeps_every_bit() {
    let source = "type T {
            set of T all;
            float term = 0.0 / floatify(id());
            watched float added, taken;
            void iterate(int t) {
                float plus = -0.0, minus = -0.0;
                for (T other in all) {
                    float theirs = other.term;
                    if (id(other) > 9) plus += theirs;
                    if (id(other) > 9) minus -= theirs;
                }
                added = 1.0 / plus;
                taken = 1.0 / minus;
            }
        }
        create 3 of T();
        setup { for (T one) for (T other) add(one.all, other); }";
    let rows = Rows::parse(&everywhere("m.scenario", source, "--summary").ok());
    assert_eq!([rows.last("added", "max"), rows.last("taken", "max")], [f64::NEG_INFINITY; 2]);
}

/// The last two fill every cell as well, but not line by line. The first death ends a lattice, and so does a move.
#[test]
fn a_lattice_has_the_neighbours_of_any_other_grid() {
    let places = ["id() / 9, id() % 9", "id() % 13, id() / 13", "12 - id() / 9, id() % 9", "id() % 13, id() % 9"];
    for (place, (turns, ending)) in places.into_iter().flat_map(|place| {
        [("shuffled", "kill(T[58]);"), ("simultaneous", "T[58].leave();")].map(|variant| (place, variant))
    }) {
        let source = format!(
            "grid land(13, 9) wraps;
            {turns} type T in land {{
                watched int mark = id();
                void T() {{ move({place}); }}
                void leave() {{ move(x + 1, y); }}
                {STEP} {{
                    for (T other within 1) mark = (mark * 3 + other.mark) % 10007;
                    for (T other within id() % 6 of (y, x)) mark = (mark * 5 + id(other)) % 10007;
                }}
            }}
            void after_iteration(int t) {{ if (t == 2) {ending} }}
            create 13 * 9 of T();"
        );
        assert!(Rows::parse(&everywhere("m.scenario", &source, "4 --format csv").ok()).numbers("mark").len() > 400);
    }
}

#[test]
fn a_summary_passes_over_the_dead_in_every_kind_of_vector() {
    let folder = Folder::with(
        "type T { watched bool is_odd = id() % 2 == 1; void iterate(int t) { if (id() % 4 == 0) die(); } }
        create 1000 of T();",
    );
    folder.run("simc -O2 m.scenario").ok();
    for vectors in ["avx512", "avx2", "none"] {
        let rows = Rows::parse(&folder.run(&format!("SIMC_VECTORS={vectors} ./m --summary")).ok());
        assert_eq!([rows.last("is_odd", "count"), rows.last("is_odd", "sum")], [750.0, 500.0]);
    }
}
