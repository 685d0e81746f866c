//! Annotated UML, in and out.

use crate::support::{by, close, simulated};
use plimsoll::{Format, Import, Method, Model, annotate_uml};

const VIDEO: &str = include_str!("../../examples/video-server.uml");

fn marte(model: &str, stereotypes: &str) -> String {
    let typed = model.replace(" is=\"", " xmi:type=\"uml:").replace(" id=", " xmi:id=");
    format!(
        r#"<xmi:XMI xmlns:xmi="x" xmlns:uml="u" xmlns:G="g"><uml:Model name="M">{typed}</uml:Model>{stereotypes}</xmi:XMI>"#
    )
}

fn fork_and_join(pattern: &str, demand: &str) -> String {
    let edges = [["s", "f"], ["f", "a"], ["f", "b"], ["f", "c"], ["a", "j"], ["b", "j"], ["j", "e"]];
    let edges: String = edges.iter().map(|[from, to]| format!(r#"<edge source="{from}" target="{to}"/>"#)).collect();
    let actions: String =
        ["a", "b", "c"].iter().map(|name| format!(r#"<node is="OpaqueAction" id="{name}" name="{name}"/>"#)).collect();
    marte(
        &format!(
            r#"<packagedElement is="Activity" id="x" name="Orders"><node is="InitialNode" id="s"/><node is="ForkNode" id="f"/><node is="JoinNode" id="j"/><node is="ActivityFinalNode" id="e"/>{actions}{edges}</packagedElement>"#
        ),
        &format!(
            r#"<G:GaWorkloadEvent base_NamedElement="s" pattern="{pattern}"/><G:GaAnalysisContext base_NamedElement="x"><context>in$slow=200</context></G:GaAnalysisContext>
            <G:GaStep base_Action="a"><hostDemand>{demand}</hostDemand></G:GaStep><G:GaStep base_Action="b" hostDemand="(expr=$slow,unit=ms)"/><G:GaStep base_Action="c" hostDemand="(expr=$slow/4,unit=ms)" rep="2"/>"#
        ),
    )
}

#[test]
fn the_video_server_has_the_results_of_its_product_form() {
    // From an independent solver, by the traffic equations and convolution.
    let results = by(Method::Exact, &Model::read(Format::Uml, VIDEO).unwrap());
    close(results.workloads["Viewers"].response_time, 10.03714233);
    close(results.workloads["Updater"].throughput, 0.09458842568);
    close(results.nodes["Server"].utilization, 0.1339608795);
    close(results.nodes["Install update"].response_time, 4.585854089);
}

#[test]
fn forks_joins_and_variables_are_kept() {
    let mut model =
        Model::read(Format::Uml, &fork_and_join("closed(population = 1, extDelay = 15 seconds)", "100 ms")).unwrap();
    close(simulated(&model).workloads["Orders"].response_time, 0.1 + 0.2 - 1.0 / 15.0);
    model.set_parameter("slow", "400 ms").unwrap();
    let results = simulated(&model);
    close(results.nodes["c"].utilization, 0.2 / (15.0 + 0.5 - 1.0 / 12.5));
}

/// The activity of one user. `edges` is `s>f f>a …`: `s` starts, `f` to `h` fork, `j` and `k` join, `x` decides, `z`
/// ends, and `a` to `d` take a second each. `stereotypes` are further ones.
fn activity(edges: &str, around: [&str; 2], stereotypes: &str) -> String {
    let node = |id: char| {
        let kind = match id {
            's' => "InitialNode",
            'f'..='h' => "ForkNode",
            'j' | 'k' => "JoinNode",
            'x' => "DecisionNode",
            'z' => "ActivityFinalNode",
            _ => "OpaqueAction",
        };
        format!(r#"<node is="{kind}" id="{id}" name="{id}"/>"#)
    };
    let edge = |ends: &str| format!(r#"<edge source="{}" target="{}"/>"#, &ends[..1], &ends[2..]);
    let used = |ids: std::ops::RangeInclusive<char>| ids.filter(|id| edges.contains(*id));
    let steps: String =
        used('a'..='d').map(|id| format!(r#"<G:GaStep base_Action="{id}" hostDemand="1 s"/>"#)).collect();
    let parts: String = used('a'..='z').map(node).chain(edges.split(' ').map(edge)).collect();
    let [before, after] = around;
    marte(
        &format!(r#"{before}<packagedElement is="Activity" id="all" name="Orders">{parts}</packagedElement>{after}"#),
        &format!(
            r#"<G:GaWorkloadEvent base_NamedElement="s" pattern="closed(population=1, extDelay=1 s)"/>{steps}{stereotypes}"#
        ),
    )
}

#[test]
fn nested_forks_may_share_a_join() {
    // The longest of n exponential times of one second lasts 1 + 1/2 + … + 1/n.
    for (edges, expected) in [
        ("s>f f>a f>g g>b g>c a>j b>j c>j j>z", 11.0 / 6.0),
        ("s>f f>a f>g g>b g>c b>k c>k a>j k>j j>z", 11.0 / 6.0),
        ("s>f f>a f>g g>b g>h h>c h>d a>j b>j c>j d>j j>z", 25.0 / 12.0),
        ("s>f f>g f>h g>a g>b h>c h>d a>j b>j c>j d>j j>z", 25.0 / 12.0),
        ("s>x x>f x>g f>a f>b g>c g>d a>j b>j c>j d>j j>z", 1.5),
    ] {
        let model = Model::read(Format::Uml, &activity(edges, ["", ""], "")).unwrap();
        close(by(Method::Markov, &model).workloads["Orders"].response_time, expected);
    }
}

#[test]
fn background_work_may_fork_and_join() {
    let model = Model::read(Format::Uml, &activity("s>f f>a a>z f>g g>b g>c b>j c>j j>d", ["", ""], "")).unwrap();
    let results = simulated(&model);
    close(results.workloads["Orders"].response_time, 1.0);
    close(results.nodes["d"].utilization, 0.5);
}

#[test]
fn a_host_that_is_also_a_pool_gets_each_result_once() {
    let node = [r#"<packagedElement is="Node" id="box" name="Box">"#, "</packagedElement>"];
    let text = activity("s>a a>z", node, r#"<G:GaExecHost base_Classifier="box" poolSize="5" utilization="$u"/>"#);
    let written = annotate_uml(&text, &simulated(&Model::read(Format::Uml, &text).unwrap())).unwrap().text;
    assert_eq!(written.matches("expr=$u").count(), 1);
    // The host's two tags, the step's one and the scenario's two.
    assert_eq!(written.matches("source=calc").count(), 5, "{written}");
}

#[test]
fn values_are_read_however_they_are_spelt() {
    let patterns = [
        "open=(arrivalRate=(expr=2, unit=Hz, statQ=mean))",
        "open(interArrivalTime=(exp(500,ms)))",
        "(open=(interarrivaltime = 120 requests/minute))",
        "periodic(period=(0.5,s))",
    ];
    let demands =
        ["(value=100,unit=ms,source=est)", "(100,ms)", "('assm','dist',('uniform',50,150),'ms')", "((0.1, s), mean)"];
    for (pattern, demand) in patterns.into_iter().zip(demands) {
        let results = by(Method::Estimate, &Model::read(Format::Uml, &fork_and_join(pattern, demand)).unwrap());
        assert_eq!(results.placeholders, [""; 0], "{pattern} {demand}");
        close(results.nodes["a"].utilization, 0.2);
    }
    let Import { model, remarks, .. } =
        Import::read(Format::Uml, &fork_and_join("open(arrivalRate=$load)", "(100,ms,max)")).unwrap();
    assert_eq!(model.placeholders(), ["load", "a_time"]);
    assert!(remarks.iter().any(|remark| remark.contains("“(100,ms,max)” on “a” was not understood")));
}

#[test]
fn a_sequence_diagram_runs_on_its_deployment() {
    let message = |id: &str, from: &str, to: &str| {
        format!(
            r#"<fragment id="{id}s" covered="{from}" message="{id}"/><fragment id="{id}r" covered="{to}" message="{id}"/>"#
        )
    };
    let text = marte(
        &format!(
            r#"<packagedElement is="Actor" id="user" name="User"/><packagedElement is="Component" id="db" name="Db"/>
            <packagedElement is="Artifact" id="jar"><manifestation client="jar" supplier="db"/></packagedElement>
            <packagedElement is="Node" id="box" name="Box"><deployment client="box" supplier="jar"/></packagedElement>
            <packagedElement is="Interaction" id="x"><ownedAttribute id="u" type="user"/><ownedAttribute id="d" type="db"/>
            <lifeline id="U" represents="u"/><lifeline id="W" name="Web"/><lifeline id="D" represents="d"/>{}
            <fragment is="CombinedFragment" interactionOperator="opt"><operand id="o">{}</operand></fragment>
            <message id="get" sendEvent="gets" receiveEvent="getr"/><message id="ask" sendEvent="asks" receiveEvent="askr"/></packagedElement>"#,
            message("get", "U", "W"),
            message("ask", "W", "D")
        ),
        r#"<G:GaWorkloadEvent base_NamedElement="user" pattern="open(arrivalRate=(5,Hz))"/><G:GaExecHost base_Classifier="box" speedFactor="2"/>
        <G:GaStep base_NamedElement="get" hostDemand="10 ms"/><G:GaStep base_NamedElement="ask" hostDemand="80 ms"/><G:GaStep base_NamedElement="o" prob="0.25"/>"#,
    );
    let results = simulated(&Model::read(Format::Uml, &text).unwrap());
    close(results.workloads["User"].throughput, 5.0);
    close(results.nodes["Box"].utilization, 5.0 * 0.25 * 0.04);
    close(results.nodes["Web"].blocked, 5.0 * 0.25 * 0.04);
    let once = annotate_uml(&text, &results).unwrap().text;
    assert!(once.contains("<G:GaScenario base_NamedElement=\"x\"><respT>(value="), "{once}");
    assert_eq!(annotate_uml(&once, &results).unwrap().text, once);
}

#[test]
fn results_are_written_back_and_nothing_else_changes() {
    let model = Model::read(Format::Uml, VIDEO).unwrap();
    let written = annotate_uml(VIDEO, &by(Method::Exact, &model)).unwrap().text;
    assert!(
        written.contains("<PAutilization>0.3837653</PAutilization>")
            && written.contains("('pred','mean',(10.03714,'s'))")
    );
    assert_eq!(Model::read(Format::Uml, &written).unwrap(), model);
    let old_lines = written.lines().filter(|line| !line.trim().starts_with("<PA") && !line.contains("</SPT:"));
    assert!(old_lines.map(|line| line.replace("/>", ">")).eq(VIDEO.lines().map(|line| line.replace("/>", ">"))));
    let unfinished = VIDEO.replace("PApopulation=\"10\"", "");
    let results = by(Method::Exact, &Model::read(Format::Uml, &unfinished).unwrap());
    assert!(annotate_uml(&unfinished, &results).unwrap_err().to_string().contains("updater_users"));
}

#[test]
fn a_file_that_cannot_be_used_says_why() {
    for (text, words) in [
        (marte(r#"<packagedElement is="Class"/>"#, ""), "no activity diagram"),
        (VIDEO[..2000].to_owned(), "The XML is damaged"),
        (VIDEO.replace("target=\"open-stream\"", "target=\"gone\""), "lacks its source or its target"),
        (format!("<!DOCTYPE x [<!ENTITY a SYSTEM \"model.ron\">]>{}", marte("&a;", "")), "expands none"),
        (marte(&"<a>".repeat(100_000), ""), "nested"),
    ] {
        let error = Model::read(Format::Uml, &text).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}
