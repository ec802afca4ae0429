using System.Text.Json.Nodes;

namespace Raspro.Testing;

/// <summary>Plans written out in full, so that a test of the alert rules does not change when a preset does.</summary>
public static class FixedPlans
{
    public const string General = """
        {
          "windowMinutes": 5,
          "kp": 60,
          "sensors": {
            "hr": { "below": [50, 40, 35], "above": [110, 130, 150], "critical": { "below": 40, "above": 160, "forSeconds": 60 } },
            "spo2": { "below": [94, 90, 85], "critical": { "below": 80, "forSeconds": 30 } },
            "sbp": { "below": [100, 90, 80], "above": [160, 180, 220], "critical": { "below": 70, "above": 230, "forSeconds": 120 } },
            "dbp": { "above": [100, 120] },
            "map": { "below": [65, 60, 50], "above": [130] },
            "rr": { "below": [9, 7], "above": [24, 30] },
            "temp": { "below": [35.5, 35], "above": [38, 39, 40] },
            "glucose": { "below": [70, 55], "above": [250, 400], "critical": { "below": 45, "forSeconds": 0 } }
          }
        }
        """;

    public const string Diabetes = """
        {
          "windowMinutes": 15,
          "kp": 60,
          "sensors": {
            "glucose": {
              "below": [70, 54], "above": [250, 400],
              "interventionMinutes": { "A-": 60, "A--": 15, "A+": 120, "A++": 30 },
              "critical": { "below": 45, "forSeconds": 0 }
            }
          },
          "alerts": { "clearAfterWindows": 8 },
          "monitoring": { "expectedMinutes": 15, "graceMinutes": 105 }
        }
        """;

    public const string Hypertension = """
        {
          "windowMinutes": 15,
          "kp": 60,
          "sensors": {
            "sbp": {
              "below": [100, 90, 80], "above": [134, 159, 179], "abnormalFrom": 2,
              "interventionMinutes": { "A--": 120, "A---": 30, "A++": 240, "A+++": 45 },
              "critical": { "below": 70, "above": 220, "forSeconds": 0 }
            },
            "dbp": { "above": [84, 99, 109], "abnormalFrom": 2, "interventionMinutes": { "A++": 240, "A+++": 45 } },
            "hr": { "below": [50, 40], "above": [110, 130] },
            "spo2": { "below": [94, 90, 85] }
          },
          "alerts": { "persistence": 0.6, "clearAfterWindows": 2 },
          "monitoring": { "expectedMinutes": 720, "graceMinutes": 360 }
        }
        """;

    /// <summary>A plan with one top-level field set to some JSON.</summary>
    public static string With(string plan, string field, string json)
    {
        var changed = JsonNode.Parse(plan)!;
        changed[field] = JsonNode.Parse(json);
        return changed.ToJsonString();
    }
}
