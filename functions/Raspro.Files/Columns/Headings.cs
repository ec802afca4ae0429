using System.Text;
using Raspro.Clinical.Plans;
using Raspro.Clinical.Readings;

namespace Raspro.Files.Columns;

/// <summary>What a column's name says that it holds: a sensor key or one of the roles in <see cref="Headings"/>.</summary>
/// <param name="Key">The sensor or role.</param>
/// <param name="Detail">What followed the name, which is usually a unit.</param>
internal sealed record Heading(string Key, string? Detail)
{
    /// <summary>True when the name meant nothing, and a device's known column order stood in.</summary>
    public bool ByPosition { get; init; }
}

/// <summary>Recognises column names in any letter case and spacing, with or without a unit.</summary>
internal sealed class Headings(CarePlan? plan)
{
    public const string Time = "time";
    public const string Zone = "zone";

    /// <summary>Systolic and diastolic in one cell, as in 120/80.</summary>
    public const string Pressure = "bp";

    /// <summary>In a file with one reading to a row: the sensor, its value and its unit.</summary>
    public const string Kind = "sensor", Value = "value", Unit = "unit";

    public const string Patient = "patient";

    private const int LongestName = 80;

    private static readonly Dictionary<string, string> Aliases = new (string Key, string Names)[]
    {
        (Time, "time t timestamp ts datetime date day dateandtime timeofday localtime measuredat recordedat createdat measurementdate "
            + "measurementtime measurementdatetime devicetimestamp starttime startdate charttime elapsed elapsedtime second seconds "
            + "minute minutes hour hours datum zeit uhrzeit zeitstempel datumzeit heure temps fecha hora fechayhora tiempo data ora "
            + "tempo tijd время дата 时间 時間 日期 日付 日時 時刻"),
        (Zone, "zone timezone tz utcoffset zeitzone"),
        (Sensors.HeartRate, "heartrate pulse pulserate pr bpm pul heartbeat puls pulsfrequenz herzfrequenz pouls frequencecardiaque pulso "
            + "frecuenciacardiaca polso hartslag пульс 脉率 心率 脈拍 脈拍数"),
        (Sensors.Spo2, "sp02 sao2 o2sat o2sats sat sats saturation o2saturation oxygensaturation oxygenlevel bloodoxygen bloodoxygenlevel "
            + "bloodoxygensaturation sauerstoffsattigung sauerstoffgehalt saturacion saturazione saturatie сатурация 血氧 血氧饱和度"),
        (Sensors.Systolic, "sys systolic systole systolicbp bpsystolic bpsys sysbp systolicpressure systolicbloodpressure bloodpressuresystolic "
            + "abpsys nbpsys nibpsys systolisch systolique sistolica 收缩压 最高血圧"),
        (Sensors.Diastolic, "dia diastolic diastole diastolicbp bpdiastolic bpdia diabp diastolicpressure diastolicbloodpressure "
            + "bloodpressurediastolic abpdias nbpdias nibpdia diastolisch diastolique diastolica 舒张压 最低血圧"),
        (Sensors.MeanPressure, "meanarterialpressure meanpressure meanbp bpmean mbp abpmean nbpmean nibpmean"),
        (Pressure, "bp bloodpressure pressure nibp sysdia sbpdbp systolicdiastolic blutdruck tension presionarterial pressione bloeddruk "
            + "давление 血压 血圧"),
        (Sensors.Breathing, "resp resprate respiration respirations respirationrate respiratoryrate breathing breathingrate breaths atemfrequenz"),
        (Sensors.Temperature, "temperature bodytemp bodytemperature temperatur temperatura temperatuur температура 体温"),
        (Sensors.Glucose, "bloodglucose bloodsugar glucosevalue glucoselevel historicglucose sensorglucose bg cgm glukose blutzucker glycemie "
            + "glucosa glicemia глюкоза 血糖"),
        (Sensors.Weight, "bodyweight bodymass wt gewicht korpergewicht poids peso вес 体重"),
        (Sensors.Steps, "stepcount schritte pasos passi stappen шаги 步数 歩数"),
        ("st", "stdepression"),
        ("hrv", "rmssd heartratevariability"),
        (Kind, "sensor type measurement parameter metric vital"),
        (Value, "value"),
        (Unit, "unit units"),
        (Patient, "patient patientid subject subjectid record"),
    }.SelectMany(entry => entry.Names.Split(' ').Select(name => (Name: Squeeze(name), entry.Key))).ToDictionary(alias => alias.Name, alias => alias.Key);

    private readonly Dictionary<string, SensorDefinition> sensors = (plan?.Sensors.Values.Select(sensor => sensor.Definition) ?? []).Concat(Sensors.All)
        .DistinctBy(sensor => sensor.Key).ToDictionary(sensor => sensor.Key, StringComparer.OrdinalIgnoreCase);

    /// <summary>The plan's own sensors and the built-in ones.</summary>
    public IEnumerable<SensorDefinition> AllSensors => sensors.Values;

    /// <summary>A name's letters and digits alone, in lower case and without accents.</summary>
    public static string Squeeze(string name) =>
        string.Concat((Ascii.IsValid(name) ? name : NumberReader.Fold(name).Normalize(NormalizationForm.FormKD)).Where(char.IsLetterOrDigit))
            .ToLowerInvariant();

    /// <summary>Milliseconds in a unit of elapsed time.</summary>
    public static double? TimeUnit(string? unit) => Squeeze(unit ?? "") switch
    {
        "ms" or "msec" or "millis" or "milliseconds" => 1,
        "s" or "sec" or "secs" or "second" or "seconds" => 1000,
        "min" or "mins" or "minute" or "minutes" => 60_000,
        "h" or "hour" or "hours" => 3_600_000,
        _ => null,
    };

    /// <summary>The spelling of a unit that the sensor accepts, or null. A degree sign in the wrong code page is just dropped.</summary>
    public static string? UnitOf(SensorDefinition sensor, string text)
    {
        var ascii = string.Concat(text.Replace('µ', 'u').Replace('μ', 'u').Where(c => char.IsAscii(c) && c != '?')).Trim();
        string[] spellings = [text, ascii, ascii.Replace("_", "", StringComparison.Ordinal),
            ascii.Replace("per", "/", StringComparison.OrdinalIgnoreCase).Replace("minute", "min", StringComparison.OrdinalIgnoreCase)];
        return Array.Find(spellings, unit => unit.Length > 0 && Units.TryConvert(sensor, unit, 0, out _));
    }

    /// <summary>The sensor of a key, which for a pressure pair is the systolic one. Null for the other roles.</summary>
    public SensorDefinition? Sensor(string key) => sensors.GetValueOrDefault(key) ?? (key == Pressure ? sensors[Sensors.Systolic] : null);

    /// <summary>Null for a name that means nothing here.</summary>
    public Heading? Recognise(string text)
    {
        // Data rows are offered too, while the header is being looked for.
        if (text.Length is 0 or > LongestName || char.IsAsciiDigit(text[0]))
        {
            return null;
        }

        text = Ascii.IsValid(text) ? text : NumberReader.Fold(text);
        var bracket = text.AsSpan().IndexOfAny('(', '[');
        var detail = bracket < 0
            ? null
            : text[bracket..].Split(['(', ')', '[', ']'], StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries).LastOrDefault();
        if (bracket > 0 && KeyOf(text[..text.AsSpan().LastIndexOfAny('(', '[')]) is { } qualified)
        {
            return Settle(qualified, detail);
        }

        // Without brackets, only a real unit may follow the name: "Pulse bpm" is a pulse and "SpO2 Reminder" is no saturation.
        var name = (bracket < 0 ? text : text[..bracket]).TrimEnd(' ', '.', ':', '*');
        for (var cut = 1; cut <= name.Length; cut++)
        {
            var rest = name[cut..].TrimStart(' ', '_', ',', '-');
            rest = rest.StartsWith("in ", StringComparison.OrdinalIgnoreCase) ? rest[3..] : rest;
            if (KeyOf(name[..cut]) is { } key && (rest.Length == 0 || (KeyOf(name) is null || !rest.Any(char.IsLetter)) && IsUnit(key, rest)))
            {
                return Settle(key, rest.Length > 0 ? rest : detail);
            }
        }

        return KeyOf(text) is { } whole ? new Heading(whole, null) : null;
    }

    /// <summary>"Oxygen (%)" is a saturation, not the NEWS2 flag, and "RR (ms)" is a beat interval, not breathing.</summary>
    private Heading? Settle(string key, string? detail) =>
        key == Sensors.Oxygen && detail == "%" ? new Heading(Sensors.Spo2, detail)
        : detail is not null && Sensor(key) is { } sensor && UnitOf(sensor, detail) is null && Sensors.All.Any(other => UnitOf(other, detail) is not null)
            ? null
        : new Heading(key, detail);

    private bool IsUnit(string key, string text) =>
        key == Time
            ? TimeUnit(text) is not null || text.Equals("UTC", StringComparison.OrdinalIgnoreCase)
            : Sensor(key == Sensors.Oxygen ? Sensors.Spo2 : key) is { } sensor && UnitOf(sensor, text) is not null;

    private string? KeyOf(string name)
    {
        var squeezed = Squeeze(name);
        if (squeezed.Length == 0)
        {
            return null;
        }

        var byKey = sensors.GetValueOrDefault(squeezed)?.Key;
        if (byKey is not null && !Sensors.MayBeRedefined(byKey))
        {
            return byKey;
        }

        var planned = plan?.Sensors.Values.FirstOrDefault(
            sensor => Squeeze(sensor.Key) == squeezed || Squeeze(sensor.Definition.Label) == squeezed);
        return planned?.Key ?? byKey ?? Aliases.GetValueOrDefault(squeezed);
    }
}
