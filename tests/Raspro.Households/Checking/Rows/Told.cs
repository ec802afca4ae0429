namespace Raspro.Households.Checking.Rows;

/// <summary>Readings that have been beyond a critical limit for its duration are texted, naming the sensor.</summary>
internal sealed class Told(History history, Verdict verdict)
{
    private static readonly Duty Stream = new(Row.Told, "a stream");
    private static readonly Duty Spot = new(Row.Told, "a spot reading");
    private static readonly Duty Typed = new(Row.Told, "a typed value");
    private static readonly Duty Late = new(Row.Told, "late readings or a wrong clock");
    private static readonly Duty Past = new(Row.Told, "an episode that is over");

    public static Duty[] Duties => [Stream, Spot, Typed, Late, Past];

    public void Check(List<Danger> dangers)
    {
        foreach (var danger in dangers.Where(danger => !danger.FollowsAnswer))
        {
            var duty = danger switch
            {
                { MayBeOver: true } => Past,
                { Spell.IsLate: true } => Late,
                { Spell.Last.IsTyped: true } => Typed,
                { Spell.Last.IsSpot: true } => Spot,
                _ => Stream,
            };
            verdict.Record(duty, danger.WasTexted, history, danger.DueBy, $"no text for {danger.Spell}");
        }
    }
}
