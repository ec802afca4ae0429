using Hl7.Fhir.Model;
using Raspro.Clinical.Readings;

namespace Raspro.Web.Fhir;

internal sealed record Term(string System, string Code)
{
    public Coding ToCoding() => new(System, Code);
}

/// <summary>What a sensor is called in FHIR. <c>Profile</c> is the name of a core profile, and implies the vital signs category.</summary>
internal sealed record Measure(string? Name, Term[] Codes, string? Ucum, string? Profile = null)
{
    private const string ProfileRoot = "http://hl7.org/fhir/StructureDefinition/";
    private const string CategorySystem = "http://terminology.hl7.org/CodeSystem/observation-category";
    private const string VitalSigns = "vitalsigns";

    private static readonly Dictionary<string, Measure> Coded = new()
    {
        [Sensors.HeartRate] = new("Heart rate", Loinc("8867-4"), "/min", "heartrate"),
        [Sensors.Spo2] = new("Oxygen saturation by pulse oximetry", Loinc("2708-6", "59408-5"), "%", "oxygensat"),
        [Sensors.Systolic] = new("Systolic blood pressure", Loinc("8480-6"), "mm[Hg]"),
        [Sensors.Diastolic] = new("Diastolic blood pressure", Loinc("8462-4"), "mm[Hg]"),
        [Sensors.MeanPressure] = new("Mean blood pressure", Loinc("8478-0"), "mm[Hg]", VitalSigns),
        [Sensors.Breathing] = new("Respiratory rate", Loinc("9279-1"), "/min", "resprate"),
        [Sensors.Temperature] = new("Body temperature", Loinc("8310-5"), "Cel", "bodytemp"),
        [Sensors.Glucose] = new("Glucose", Loinc("2339-0"), "mg/dL") { Category = "laboratory" },
        [Sensors.Weight] = new("Body weight", Loinc("29463-7"), "kg", "bodyweight"),
        [Sensors.Steps] = new("Number of steps", Loinc("55423-8"), "{steps}") { Category = "activity" },
    };

    public static Measure PressurePanel { get; } = new("Blood pressure", Loinc("85354-9"), null, "bp");

    public static IEnumerable<string> Profiles => Coded.Values.Append(PressurePanel).SelectMany(measure => measure.ProfileUrls).Distinct();

    public string? Category { get; private init; } = Profile is null ? null : "vital-signs";

    public Term[] Categories => Category is null ? [] : [new(CategorySystem, Category)];

    public IEnumerable<string> ProfileUrls => Profile is null ? [] : new[] { VitalSigns, Profile }.Distinct().Select(name => ProfileRoot + name);

    /// <summary>A sensor with no agreed code goes under its own key, and claims no profile or category.</summary>
    public static Measure Of(string sensor) => Coded.GetValueOrDefault(sensor) ?? Uncoded(sensor);

    /// <summary>A sensor that the plan defines itself has no agreed code, even under a built-in key: its unit may be any.</summary>
    public static Measure Of(string sensor, Clinical.Plans.CarePlan plan) =>
        ReferenceEquals(plan.FindSensor(sensor), Sensors.Find(sensor)) ? Of(sensor) : Uncoded(sensor);

    private static Measure Uncoded(string sensor) =>
        new(null, [new("urn:raspro:sensor", sensor)], Sensors.Find(sensor)?.Unit is "mm" or "ms" ? Sensors.Find(sensor)!.Unit : null);

    private static Term[] Loinc(params string[] codes) => Array.ConvertAll(codes, code => new Term("http://loinc.org", code));
}
