//! Reading: each spelling and layout gives exactly its numbers, or is refused with the cause.

use crate::checking::check;
use crate::{drawn, plain, program, run};
use proptest::prelude::*;
use proptest::sample::select;
use weirdnum::{Control, Input};

fn values(input: Input) -> Result<String, String> {
    let numbers = input.all(&Control::with_threads(1)).map_err(|error| error.to_string())?;
    Ok(numbers.iter().map(|number| number.value().to_string()).collect::<Vec<_>>().join(" "))
}

fn file(text: &str) -> Input {
    Input::stream("file", std::io::Cursor::new(text.to_string()))
}

#[test]
fn spellings_read_the_same_as_an_argument_and_in_a_file() {
    for (text, expected) in [
        ("2^6(2^7-1)", "8128"),
        ("(2^7-1)2^6", "8128"),
        ("2^6 (2^7 - 1)", "8128"),
        ("2(5)(13)(31)", "4030"),
        ("``(2)^3*``(17)*``(127)", "17272"),
        (r"$2^{3}\left(2^{4}+1\right)(2^{7}-1)$", "17272"),
        ("2^3*31*(60-2)/2", "7192"),
        ("7#/3", "70"),
        ("6!, 0!, 3!^2, 2^3!", "720 1 36 64"),
        ("8! = 40320", "40320"),
        ("[7192, 7912]~", "7192 7912"),
        ("List([7192, 7912])", "7192 7912"),
        ("Vecsmall([7192, 7912])", "7192 7912"),
        ("np.array([7192,\n  7912])", "7192 7912"),
        ("[[], [70, 836]]", "70 836"),
        ("[[], [1, 1, -1]]", "1 70"),
        ("array([  70, 7192,\n       7912])", "70 7192 7912"),
        ("7192 = 2^3.29.31", "7192"),
        ("2².5, 2.5.13.31.", "20 4030"),
        ("7192, 7912 (list; graph; refs; listen; history; text; internal format)", "7192 7912"),
        ("11*7#", "2310"),
        ("3*5# # a note", "90"),
        ("836#note", "836"),
        ("7,192, 10,010", "7192 10010"),
        ("70, 836, 4,030, 5,830", "70 836 4030 5830"),
        ("[4,030, 5,830]", "4030 5830"),
        ("2, 319, 548, 096", "2319548096"),
        ("2 319 548 096", "2319548096"),
        (r"1\,550\,860\,550", "1550860550"),
        ("5{,}830", "5830"),
        ("58\u{200b}30", "5830"),
        ("5,830 = 2*5*11*53", "5830"),
        ("1030301: 101 101 101", "1030301"),
        ("2*2,003", "4006"),
        ("[1, [[2, 3], [29, 1], [31, 1]]]", "7192"),
        ("[ <2, 3>, <29, 1>, <31, 1> ]", "7192"),
        ("(2, 3), (29, 1), (31, 1)", "7192"),
        ("([70, 836])", "70 836"),
        ("[2,2;101,1]", "404"),
        ("[2^5-1, 2^7-1, 12]", "31 127 12"),
        ("7192<4> = 2^3 · 29 · 31", "7192"),
        ("a(5) = 7192", "7192"),
        ("a(1) = 70, a(2) = 836", "70 836"),
        ("Out[3]= {70, 836}", "70 836"),
        ("%2 = 7192", "7192"),
        ("5 -> 7192", "7192"),
        ("70, 836, …", "70 836"),
        (r"\{70, 836, \ldots\}", "70 836"),
        ("[1] 70 836", "70 836"),
        ("15508\\\n60550", "1550860550"),
        ("[\"70\", \"836\"]", "70 836"),
    ] {
        assert_eq!([values(Input::text(text)), values(file(text))], [0, 1].map(|_| Ok(expected.to_string())), "{text}");
    }
}

#[test]
fn unclear_spellings_are_refused_with_the_cause() {
    for (text, cause) in [
        ("10 570", "either 10570 or the list 10, 570"),
        ("3 4030", "b-file"),
        ("7!!", "double factorial"),
        ("3!4!", "after a factorial"),
        ("10000000!", "size limit"),
        ("2.11.19", "a date"),
        ("2.101.103", "grouped digits"),
        ("2.5", "not an integer"),
        ("4^2.5", "not an integer"),
        ("4 13", "the product 4*13"),
        ("2,319, 548,096", "the one number 2319548096"),
        ("7,192, 7,912", "grouped"),
        ("7 192 7 912", "grouped"),
        ("1, 550, 860, 550", "grouped"),
        ("2*1,109", "grouped"),
        ("0070", "leading zero"),
        ("70, 030, 4030", "leading zero"),
        ("835/2", "not exact"),
        ("24/2(3)", "one more factor"),
        ("836 (8)", "one more factor"),
        ("836<4>", "has 3 digits"),
        ("15508...550", "shortened"),
        ("[2, 5, 7, ...]", "shortened"),
        ("[1^2, 1, ...]", "shortened"),
        ("2*5*...", "shortened"),
        ("836 -> 8", "either side"),
        ("{2 -> 2, 11 -> 1}", "no meaning"),
        ("[[70, 4], [836, 8]]", "rows of a table"),
        ("{{1, 70}, {2, 836}}", "rows of a table"),
        ("[-1, [[2, 2], [11, 1], [19, 1]]]", "among numbers"),
        ("[2 3]", "PARI/GP"),
        ("2^5 2^7", "product or a list"),
        ("[2^5, 2^7]", "one prime"),
        ("70 2*5*7", "product or a list"),
        ("836\\2", "backslash"),
        ("15508\\", "cut short"),
        ("5#7", "primorial"),
        ("2026-12-20", "date"),
    ] {
        for input in [Input::text(text), file(text)] {
            let fault = values(input).expect_err(text);
            assert!(fault.contains(cause), "{text}: {fault}");
        }
    }
    assert_eq!(values(file("1 836")), Ok("836".into()));
    assert!(values(Input::text("1 836")).is_err());
    let mut count = program(".".as_ref(), "count pan --factors 4 --start");
    count.arg("4 11");
    crate::feed(count, b"").fails(2, "the product 4*11");
}

#[test]
fn layouts_are_named_on_standard_error() {
    for (text, layout) in [
        ("7,192\n10,010\n17,272\n", "grouped by commas"),
        ("7 192\n10 010\n17 272\n", "grouped by spaces"),
        ("5 7192\n6 10010\n9 17272\n", "b-file"),
        ("5 -> 7192\n6 -> 10010\n7 -> 17272\n", "b-file"),
        ("Value\n\"7,192\"\n\"10,010\"\n\"17,272\"\n", "one column"),
        ("name,n\nfirst,7192\n\"two\nlines\",10010\nthird (of 3,17272\n", "column 2, 'n'"),
        ("Weird, numbers\nn;note\n7192;a\n10010;#1\n17 272;\n", "semicolons"),
        ("| n | note |\n|---|---|\n| 7192 | a |\n| 10010 | b |\n| 17272 | c |\n", "bars"),
        ("n abundance\n7192 16\n10010 4172\n17272 16\n", "spaces"),
        (" [1]  7192 10010\n [3] 17272\n", "R's output"),
        ("%I A000001 #12\n%S A000001 7192,10010,\n%T A000001 17272\n%O A000001 1,1\n", "OEIS"),
        ("[\n {\n  \"n\": \"7192\"\n },\n {\n  \"n\": 10010\n },\n {\"factors\": \"8*2159\"}\n]\n", "JSON"),
    ] {
        let ran = check("-f value", text);
        assert!(ran.err.contains(layout), "{text}: {}", ran.err);
        assert_eq!(ran.ok(), "7192\n10010\n17272\n", "{text}");
    }
    assert_eq!(check("-f value", "%1 = \n[ 2 3]\n\n[29 1]\n\n[31 1]\n\n\n[37 1]\n\n[41 1]\n").ok(), "7192\n1517\n");
    assert_eq!(check("-f value", "20,70,88,104,272,\n304,368,464\n").ok().lines().count(), 8);
    assert_eq!(check("-f value", "2 5 7\n2 2 11 19\n2^3 29 31\n").ok(), "70\n836\n7192\n");
}

#[test]
fn unclear_layouts_are_refused_with_the_option_that_settles_them() {
    for (text, option, expected) in [
        ("70,4\n836,8\n", "--column 1", "70 836"),
        ("70\t144\n836\t1680\n", "--column 1", "70 836"),
        ("70 4 3\n836 8 4\n", "--column 1", "70 836"),
        ("70,weird\n836,weird\n", "--column 1", "70 836"),
        ("a,b\n20,70\n", "--column 1", "20"),
        ("70, 836\n4030, 5830\n", "--as values", "70 836 4030 5830"),
        ("7 192\n8 120\n", "--column 2", "192 120"),
        ("7 192\n8 120\n", "--as grouped", "7192 8120"),
        ("1,184\n2,102\n", "--as grouped", "1184 2102"),
        ("n,A002975\n1,70\n2,836\n", "--column", ""),
    ] {
        let ran = check("-f value", text);
        ran.fails(2, option);
        assert_eq!(ran.out, "");
        if !expected.is_empty() {
            assert_eq!(check(&format!("-f value {option}"), text).ok().trim().replace('\n', " "), expected);
        }
    }
    for (text, cause, kept) in [
        ("1 70\n2 836\n3 4030\n10 430\n", "line 4", "70\n836\n4030\n"),
        ("1 70\n2 836\n4030\n", "line 3", "70\n836\n"),
        ("n,note\n70,a\n4,030,b\n", "3 fields", "70\n"),
        ("id,value\n1,70\nTotal,70\n", "a total", "70\n"),
        ("[1] 70 836\n[4] 4030\n", "label [3]", "70\n836\n"),
        ("Weird numbers: 70, 836\n4030\n", "line 1", "4030\n"),
        ("5,391,\n411,025\n", "wrapped", ""),
    ] {
        let ran = check("-f value", text);
        ran.fails(2, cause);
        assert_eq!(ran.out, kept);
    }
    check("", "").fails(0, "no number");
    check("--column 0", "70,4").fails(2, "from 1");
}

#[test]
fn huge_numbers_need_no_work() {
    ["3^9000000", "[+2^9000000]", "10^4000001", "13000000#"]
        .iter()
        .for_each(|n| run(&format!("check {n}")).fails(3, "size limit"));
}

fn grouped(n: u64, mark: &str) -> String {
    if n < 1000 { n.to_string() } else { format!("{}{mark}{:03}", grouped(n / 1000, mark), n % 1000) }
}

const FORMS: usize = 17;

/// `n` in one of the forms.
fn spelled(n: u64, form: usize) -> String {
    let primes = plain::factors(n);
    let each = |spell: &dyn Fn(u64, usize) -> String, mark: &str| {
        primes.chunk_by(|a, b| a == b).map(|power| spell(power[0], power.len())).collect::<Vec<_>>().join(mark)
    };
    let power = |p, e| if e == 1 { format!("{p}") } else { format!("{p}^{e}") };
    match form {
        0 => n.to_string(),
        1 => grouped(n, ","),
        2 => grouped(n, " "),
        3 => grouped(n, "\u{202f}"),
        4 => grouped(n, "'"),
        5 => each(&power, "*"),
        6 => each(&power, " × "),
        7 => each(&|p, e| format!("({p})^{e}"), ""),
        8 => format!("${}$", each(&|p, e| format!("{p}^{{{e}}}"), " \\cdot ")),
        9 => format!("{} = {}", grouped(n, ","), each(&power, " * ")),
        10 => format!("{primes:?}"),
        11 => format!("[{}]", each(&|p, e| format!("({p}, {e})"), ", ")),
        12 => format!("Mat([{}])", each(&|p, e| format!("{p},{e}"), ";")),
        13 => format!("[1, [{}]]", each(&|p, e| format!("[{p},{e}]"), ",")),
        14 => format!("[ {} ]", each(&|p, e| format!("<{p}, {e}>"), ", ")),
        15 => format!("({}+{})/2", n + 3, n.saturating_sub(3)).replace("+0)", &format!("-{})", 3 - n.min(3))),
        _ => format!("{{{}}}", each(&|p, e| format!("{p}: {e}"), ", ")),
    }
}

const LAYOUTS: usize = 14;

/// The texts in one of the layouts, with `others` beside them where it has columns.
fn laid_out(texts: &[String], others: &[u64], layout: usize, first: usize, width: usize) -> String {
    let lines = |spell: &dyn Fn(usize, &str) -> String| {
        texts.iter().enumerate().map(|(i, text)| spell(i, text) + "\n").collect::<String>()
    };
    let rows = |mark: &str| texts.chunks(width).map(|row| row.join(mark)).collect::<Vec<_>>();
    match layout {
        0 => lines(&|_, text| text.into()),
        1 => "Some numbers\n".to_string() + &lines(&|i, text| format!("{text} # not {}", others[i])),
        2 => lines(&|_, text| format!("\"{text}\"")),
        3 => lines(&|i, text| format!("{} {text}", first + i)),
        4 => lines(&|i, text| format!("{}\t{text}", first + i)),
        5 => lines(&|i, text| format!("a({}) = {text}", first + i)),
        6 => "id,value,more\n".to_string() + &lines(&|i, text| format!("{},\"{text}\",{}", first + i, others[i])),
        7 => "more\tnumber\n".to_string() + &lines(&|i, text| format!("{}\t{text}", others[i])),
        8 => lines(&|i, text| format!("{{\"more\": {}, \"n\": {text:?}}}", others[i])),
        9 => rows(", ").join(",\n"),
        10 => format!(
            "[\n  {}\n]\n",
            texts.iter().map(|text| format!("{{\"n\": {text:?}}}")).collect::<Vec<_>>().join(",\n  ")
        ),
        11 => lines(&|_, text| {
            text.chars().collect::<Vec<_>>().chunks(width + 3).map(String::from_iter).collect::<Vec<_>>().join("\\\n")
        }),
        12 => rows(" ").iter().enumerate().map(|(i, row)| format!("[{}] {row}\n", 1 + i * width)).collect(),
        // With no header, a reader can only refuse these.
        _ => lines(&|i, text| format!("{text},{}", others[i])) + &format!("{},{}\n", texts[0], others[0]),
    }
}

#[test]
fn files_give_exactly_their_numbers_or_are_refused() {
    let numbers = prop::collection::vec((select(vec![2u32, 3, 4, 4, 5, 6, 7, 10]), any::<u64>(), 1u64..1200), 1..7);
    let files = drawn(20_000, (numbers, 0..FORMS, 0..LAYOUTS, select(vec![1usize, 1, 2, 9, 998]), 1usize..4));
    let (mut read, mut misread) = (0, Vec::new());
    for (numbers, form, layout, first, width) in &files {
        let mut all: Vec<u64> = numbers.iter().map(|&(digits, seed, _)| 4 + seed % 10u64.pow(digits)).collect();
        all.sort_unstable();
        // R and bc print plain values. Columns that are parted by the mark that groups would be the bytes of other files.
        let form = if matches!((layout, form), (11 | 12, _) | (3, 2) | (13, 1)) { 0 } else { *form };
        let texts: Vec<_> = all.iter().map(|&n| spelled(n, form)).collect();
        let text =
            laid_out(&texts, &numbers.iter().map(|number| number.2).collect::<Vec<_>>(), *layout, *first, *width);
        let Ok(found) = values(file(&text)) else { continue };
        // "1 184" is also how our own b-file of 184 begins, and that must read back.
        let is_own_b_file = form == 2 && [0, 1, 9].contains(layout) && (1000..2000).contains(&all[0]);
        if found != all.iter().map(u64::to_string).collect::<Vec<_>>().join(" ") && !is_own_b_file {
            misread.push(format!("{layout} {form} {text:?} gave {found}"));
        }
        read += 1;
    }
    assert!(misread.is_empty(), "{}: {}", misread.len(), misread[..misread.len().min(40)].join("\n"));
    assert!(read > files.len() * 3 / 4, "refusing is safe, but only {read} were read");
}

#[test]
fn a_reading_that_may_surprise_gets_a_note() {
    let notes = |input: Input| {
        let control = Control::with_threads(1);
        input.all(&control).unwrap();
        control.take_notes().join("\n")
    };
    for table in ["id,value\n1,70\n2,999855790471512000\n", "70\n999855790471512000\n"] {
        assert!(notes(file(table)).contains("spreadsheet"), "{table}");
    }
    assert_eq!(notes(file("value\n10805836895078390\n12504224434300196\n")), "");
    assert_eq!(notes(Input::text("999855790471512000")), "");
    assert!(notes(Input::text("[1,1,1]")).contains("`reading values`"));
    assert_eq!(notes(Input::texts(["[1, 1, -1]", "[1^2, 1]", "[+2, 2]"])), "");
    // The second is too long to be parsed in one piece.
    for powers in [
        "[4, 13, 17, 443, 80627]".into(),
        format!("[4, 9, {}]", weirdnum::Integer::from(weirdnum::Integer::u_pow_u(5, 6000))),
    ] {
        assert!(notes(Input::text(powers)).contains("`reading factors`"));
    }
    assert_eq!(notes(Input::texts(["[4, 8, 16]", "[70, 836]", "[2, 5, 7]", "[4, 15]"])), "");
    assert!(notes(Input::text("[]")).contains("index sequence of 1"));
    assert_eq!(notes(file("[]\n[1, 1, -1]\n")), "");
    assert_eq!(notes(Input::text("[1, 1]").reading(weirdnum::Reading::Index)), "");
}

#[test]
fn empty_brackets_take_their_meaning_from_the_other_lines() {
    let late_list = "[]\n".repeat(2000) + "[70, 836]\n";
    for (text, expected) in [
        ("[]\n[20, 88]\n[ ]\n[104]\n", "20 88 104"),
        ("[]\n[2, 5, 7] [1, 1, -1] *\n", "70"),
        ("20\n[]\n88\n", "20 88"),
        (&late_list, "70 836"),
        ("[]\n[1, 1, -1]\n[]\n", "1 70 1"),
        ("[]\n2^3*3^2*5\n", "1 360"),
        ("([], [])\n([2], [1])\n", "1 2"),
        ("[]\n", "1"),
    ] {
        assert_eq!(values(file(text)), Ok(expected.into()), "{text}");
    }
    assert_eq!(values(Input::texts(["[]", "[20, 88]"])), Ok("20 88".into()));
    assert!(values(file("[1, 1, -1]\n[]\n[20, 88]\n")).unwrap_err().contains("or an empty list"));
}

#[test]
fn a_heading_is_a_bad_line_and_settles_no_layout() {
    for heading in ["==> k = 3", "---> k = 3", "k = 3", "part, level: 3, 4"] {
        for lines in [["[2, 5, 7] [1, 1, -1] *", "[2, 2, 5] [1, None, -1]"], ["70", "20"], ["1 70", "2 20"]] {
            let ran = check("-f value", format!("{heading}\n{}\n{heading}\n{}\n", lines[0], lines[1]));
            ran.fails(2, "line 1");
            ran.fails(2, "line 3");
            assert_eq!(ran.out, "70\n20\n", "{heading} {lines:?}");
        }
    }
    check("", "k = 3\n70,4\n836,8\n").fails(2, "table");
}

#[test]
fn ascending_brackets_are_refused_with_both_readings() {
    let ran = run("check [1,2,3,4,6,12]");
    ran.fails(2, "the list 1, 2, 3, 4, 6, 12 or the index sequence of 21444878: add --as values or --as index");
    assert_eq!(ran.out, "");
    assert_eq!(run("check [1,2,3,4,6,12] --as index -f value").ok(), "21444878\n");
    assert_eq!(run("check [1,2,4] --as values -f value").ok(), "1\n2\n4\n");
    let long = format!("{:?}", (1..3000).collect::<Vec<_>>());
    for text in [
        "[1]",
        "{1, 2, 4}",
        "(1, 2, 4)",
        "[1 2 4]",
        "[1, 1, 2, 3, 5, 8]",
        "List([1, 2, 4])",
        "[1, 2, 4]~",
        "%3 = [1, 2, 4]",
        r"$\{1, 2, 4\}$",
        "[[1, 2, 4], [1, 3, 9]]",
        &long,
    ] {
        for input in [Input::text(text), file(text)] {
            assert!(values(input).expect_err(text).contains("or the index sequence of"), "{text}");
        }
    }
    // Neither other arguments, nor lines that fit both kinds of file, nor lines of both kinds settle anything.
    assert!(values(Input::texts(["[1^2, 1, -1]", "[1, 2, 4]"])).is_err());
    for others in
        ["[1, 3]", "[2, 5, 7]", "70", "2*5*7", "2^{4}", "Mat([2,4])", "[1, 1, -1]\n[20, 88]", "Divisors of 1 and more"]
    {
        assert!(values(file(&format!("{others}\n[1, 2, 4]\n"))).unwrap_err().contains("or the index"), "{others}");
    }
}

#[test]
fn the_place_or_the_file_settles_ascending_brackets() {
    assert_eq!(crate::number("[1, 2]").value(), 14);
    assert!(run("explain [1,2]").ok().starts_with("14 = "));
    assert_eq!(run("list pan --start [1,1] --factors 3 -f value").ok(), "70\n");
    for (text, expected) in [
        ("[1]\n[1, 2]\n[1^2, 1, -1]\n", "2 14 836"),
        ("[1, 1]\n[1, 2]\n", "10 14"),
        ("[1, 2]\n[+2]\n", "14 3"),
        ("[1, 2, 4]\n[20, 88]\n", "1 2 4 20 88"),
        ("14 = [1, 2]\n", "14"),
        ("id,index\n7,\"[1, 2]\"\n", "14"),
        ("([2, 7], [1, 2])\n", "14"),
    ] {
        assert_eq!(values(file(text)), Ok(expected.into()), "{text}");
    }
    let late = "[1, 2]\n".repeat(2000) + "[1, 1, -1]\n";
    assert_eq!(values(file(&late)), Ok("14 ".repeat(2000) + "70"));
}

#[test]
fn index_sequences_read_back_line_by_line_and_as_older_releases_stored_them() {
    let numbers: Vec<String> = (1..400).map(|n| n.to_string()).collect();
    let list = check("-f index", numbers.join("\n")).ok();
    for (line, number) in list.lines().zip(&numbers) {
        assert_eq!(values(file(line)).as_ref(), Ok(number), "{line}");
    }
    assert!(list.contains("[+1, 2]\n"));
    let stored = list.replace("[+1]", "[1]").replace("[+1, ", "[1, ");
    assert_eq!(values(file(&stored)), Ok(numbers.join(" ")));
}
