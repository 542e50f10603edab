//! A problem that no search finishes. The tests of the library use it too.

/// Twenty pigeons and nineteen holes, in Turtle. They keep apart by an axiom, so no counting step
/// sees it, and no search by cases gets through.
pub fn too_many_pigeons() -> String {
    let holes: String = (0..19).map(|n| format!(":Hole{n} ")).collect();
    let mut text = format!(
        ":Pigeon a owl:Class ; rdfs:subClassOf [ a owl:Class ; owl:unionOf ({holes}) ] . :shuns a owl:ObjectProperty ."
    );
    for n in 0..19 {
        text += &format!(
            " :Hole{n} a owl:Class ; rdfs:subClassOf [ a owl:Restriction ; owl:onProperty :shuns ;
                owl:allValuesFrom [ a owl:Class ; owl:complementOf :Hole{n} ] ] ."
        );
    }
    for n in 0..20 {
        text += &format!(" :pigeon{n} a :Pigeon .");
        text.extend((0..n).map(|other| format!(" :pigeon{n} :shuns :pigeon{other} .")));
    }
    text
}
