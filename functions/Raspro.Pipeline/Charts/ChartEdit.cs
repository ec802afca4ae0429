using Raspro.Clinical.Plans;
using Raspro.Pipeline.Alerts;

namespace Raspro.Pipeline.Charts;

/// <summary>One attempt to change a chart, at one instant.</summary>
public sealed class ChartEdit
{
    internal ChartEdit(Chart chart, CarePlan plan, DateTimeOffset now, bool hasFallback)
    {
        (Chart, Plan, Now) = (chart, plan, now);
        Escalation = new Escalation(this, hasFallback);
        Alerts = new Casework(this);
    }

    public Chart Chart { get; }

    public CarePlan Plan { get; internal set; }

    public DateTimeOffset Now { get; }

    public Casework Alerts { get; }

    internal Escalation Escalation { get; }

    /// <summary>Set when closed windows must go to the Summarize stage once this edit is saved.</summary>
    internal bool Summarize { get; set; }
}
