using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using Raspro.Clinical.Alerts;
using Raspro.Clinical.Motifs;

namespace Raspro.Clinical.Plans;

/// <summary>Turns a plan's JSON into a <see cref="CarePlan"/>, or refuses it with the field and the reason.</summary>
public static class PlanReader
{
    private const int MaxSensors = 24;
    private const int MaxPatterns = 16;
    private const int MaxLength = 30_000;
    private const int WeekMinutes = 7 * 1440;
    private static readonly DailyHours UsualNight = new(new TimeOnly(22, 0), new TimeOnly(7, 0));
    private static readonly JsonSerializerOptions Readable = new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    /// <summary>Comments, trailing commas, any letter case and a byte-order mark are allowed.</summary>
    public static CarePlan Parse(string json)
    {
        if (json.Length > MaxLength)
        {
            throw new BadInputException($"A plan holds at most {MaxLength} characters.");
        }

        var resolved = Resolve(json);
        var root = new PlanField(resolved, "");
        var windowMinutes = ReadWindowMinutes(root);
        var alerts = ReadAlerts(root["alerts"]);
        var symbolMs = Milliseconds(alerts.Persistence * windowMinutes);
        var sensors = root["sensors"].Members().ToDictionary(
            member => member.Name,
            member => SensorPlanReader.Read(member.Name, member.Field, symbolMs),
            StringComparer.OrdinalIgnoreCase);
        if (sensors.Count is 0 or > MaxSensors)
        {
            throw root["sensors"].Error($"A plan watches 1 to {MaxSensors} sensors. List them, or name a preset.");
        }

        var patterns = root["patterns"].Items();
        if (patterns.Count > MaxPatterns)
        {
            throw root["patterns"].Error($"A plan holds at most {MaxPatterns} patterns.");
        }

        var (monitoring, news2) = (root["monitoring"], root["news2"]);
        var hasSafetyLimits = root["safetyLimits"].Flag() ?? true;
        return new CarePlan
        {
            WindowMinutes = windowMinutes,
            Kp = root["kp"].Number(0.001, 100_000) ?? 60,
            Sensors = sensors,
            DeviceLimits = hasSafetyLimits ? SafetyLimits.AddTo(sensors) : sensors,
            TypedLimits = SafetyLimits.ForTyped(sensors),
            HasSafetyLimits = hasSafetyLimits,
            Alerts = alerts,
            Patterns = [.. patterns.Select(pattern => ReadPattern(pattern, sensors))],
            Monitoring = new MonitoringSettings(
                monitoring["expectedMinutes"].Number(0.1, WeekMinutes) ?? Math.Max(5, windowMinutes),
                monitoring["graceMinutes"].Number(0, WeekMinutes) ?? Math.Max(15, windowMinutes / 2),
                monitoring["sensorFaultMinutes"].Number(0, WeekMinutes) ?? 5,
                monitoring["samplingSeconds"].Number(0.1, 86_400))
            {
                OffHours = monitoring["offHours"].Hours(),
                WithoutDevice = monitoring["withoutDevice"].Flag() ?? monitoring["expectedMinutes"].Exists,
                PatientAfterMs = Milliseconds(monitoring["patientAfterMinutes"].Number(0, WeekMinutes) ?? 0),
                PhysicianAfterMs = Milliseconds(monitoring["physicianAfterMinutes"].Number(0, 4 * WeekMinutes) ?? 1440),
            },
            Night = root["night"].Hours(UsualNight)!,
            MovementExplainsPulse = root["movement"].Flag() ?? true,
            Models = new ModelSettings(
                root["models"]["anomaly"].Flag() ?? true,
                root["models"]["forecast"].Flag() ?? false,
                root["models"]["cuffRequests"].Flag() ?? false),
            News2 = new News2Settings(news2["enabled"].Flag() ?? true, news2["spo2Scale"].Whole(1, 2) ?? 1, news2["onOxygen"].Flag())
            {
                Alerts = news2["enabled"].Flag() != false && (news2["alerts"].Flag() ?? false),
                UrgentMs = Milliseconds(news2["forMinutes"]["urgent"].Number(0, 1440) ?? 30),
                CriticalMs = Milliseconds(news2["forMinutes"]["critical"].Number(0, 1440) ?? 15),
            },
            Description = root["description"].Text(),
            Source = root["source"].Text(),
            Json = resolved.ToJsonString(Readable),
        };
    }

    private static long Milliseconds(double minutes) => (long)Math.Round(minutes * 60_000);

    private static JsonObject Resolve(string json)
    {
        var typed = PlanShape.Read(json);
        var root = new PlanField(typed, "");
        var preset = root["preset"].Text() ?? (typed.ContainsKey("sensors") ? null : Presets.Default);
        var plan = preset is null ? [] : Resolve(Presets.Text(preset));
        typed.Remove("preset");
        foreach (var (name, field) in root["sensors"].Members())
        {
            SensorPlanReader.Prepare(name, field, inherited: plan["sensors"]?[name]);

            // A limit of one's own must not give way to the preset's at night.
            foreach (var limit in ((string[])["below", "above", "critical"]).Where(field.Node!.AsObject().ContainsKey))
            {
                plan["sensors"]?[name]?["night"]?.AsObject().Remove(limit);
            }
        }

        // A risk given beside a preset decides the window, rather than the preset's own length.
        if (root["risk"].Exists)
        {
            plan.Remove("windowMinutes");
        }

        Override(plan, typed);
        return plan;
    }

    // Objects merge field by field, null removes, and anything else replaces.
    private static void Override(JsonObject target, JsonObject changes)
    {
        foreach (var (name, value) in changes)
        {
            if (value is null)
            {
                target.Remove(name);
            }
            else if (value is JsonObject inner && target[name] is JsonObject existing)
            {
                Override(existing, inner);
            }
            else
            {
                target[name] = value.DeepClone();
            }
        }
    }

    private static int ReadWindowMinutes(PlanField root)
    {
        var byRisk = root["windowMinutesByRisk"];
        var (low, medium, high) = (byRisk["low"].Whole(1, 1440) ?? 8, byRisk["medium"].Whole(1, 1440) ?? 5, byRisk["high"].Whole(1, 1440) ?? 3);
        var derived = root["risk"].Text()?.ToLowerInvariant() switch
        {
            "low" => low,
            null or "medium" => medium,
            "high" => high,
            _ => throw root["risk"].Error("Use low, medium or high."),
        };
        return root["windowMinutes"].Whole(1, 1440) ?? derived;
    }

    private static AlertSettings ReadAlerts(PlanField alerts)
    {
        var settings = new AlertSettings(
            alerts["warningAmi"].Number(0, 1e9) ?? 0.5,
            alerts["urgentAmi"].Number(0, 1e9) ?? 4,
            alerts["persistence"].Number(0, 1) ?? 0.8,
            alerts["clearAfterWindows"].Whole(1, 1000) ?? 6,
            ReadMinutes(alerts["escalateAfterMinutes"], new LevelMinutes(60, 15, 5)),
            ReadMinutes(alerts["remindAfterMinutes"], new LevelMinutes(720, 120, 30)))
        {
            TextFrom = alerts["textFrom"].Level() ?? AlertLevel.Warning,
            ConfirmSpotChecks = alerts["confirmSpotChecks"].Flag() ?? false,
        };
        return settings.UrgentAmi >= settings.WarningAmi ? settings : throw alerts["urgentAmi"].Error("It must not be less than warningAmi.");
    }

    private static LevelMinutes ReadMinutes(PlanField field, LevelMinutes usual) => new(
        field["warning"].Number(0.1, WeekMinutes) ?? usual.Warning,
        field["urgent"].Number(0.1, WeekMinutes) ?? usual.Urgent,
        field["critical"].Number(0.1, WeekMinutes) ?? usual.Critical);

    private static Pattern ReadPattern(PlanField pattern, Dictionary<string, SensorPlan> sensors)
    {
        var name = pattern["name"].Text() is { Length: > 0 and <= 200 } text ? text : throw pattern["name"].Error("Name the pattern in 1 to 200 characters.");
        var level = pattern["level"].Level() ?? throw pattern["level"].Error("Use warning, urgent or critical.");
        var terms = pattern["when"].Members().ConvertAll(term => ReadTerm(
            term.Field,
            sensors.GetValueOrDefault(term.Name)
                ?? throw term.Field.Error($"The plan does not watch this sensor. {Spelling.Suggest(term.Name, sensors.Keys)}")));
        return terms.Count > 0 ? new Pattern(name, terms, level) : throw pattern["when"].Error("Give at least one condition, such as {\"sbp\": \"<=A--\"}.");
    }

    private static PatternTerm ReadTerm(PlanField field, SensorPlan sensor)
    {
        var text = field.Text()!.Replace("≤", "<=", StringComparison.Ordinal).Replace("≥", ">=", StringComparison.Ordinal);
        var symbol = text.TrimStart('<', '>', '=');
        const string expected = "Expected a symbol such as A, A+ or A--, after an optional <, <=, > or >=.";
        if (!Symbol.TryParse(symbol, out var level))
        {
            throw field.Error(expected);
        }

        var (lowest, highest) = text[..^symbol.Length] switch
        {
            "" or "=" or "==" => (level, level),
            "<" => (int.MinValue, level - 1),
            "<=" => (int.MinValue, level),
            ">" => (level + 1, int.MaxValue),
            ">=" => (level, int.MaxValue),
            _ => throw field.Error(expected),
        };
        return highest >= -sensor.Below.Length && lowest <= sensor.Above.Length
            ? new PatternTerm(sensor.Key, lowest, highest)
            : throw field.Error("The sensor's edges never give that symbol, so the pattern could not match.");
    }
}
