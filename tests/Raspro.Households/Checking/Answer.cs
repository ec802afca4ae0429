using Raspro.Households.Running;

namespace Raspro.Households.Checking;

/// <summary>An ACK, SNOOZE or CLOSE. Chat is never one.</summary>
/// <param name="Heard">The last text with its code that its sender had seen.</param>
/// <param name="IsBinding">
/// It surely took effect, and on the whole alert: its sender was on the team, nobody had closed the alert,
/// and nothing worse had been texted to anyone else. Any answer may excuse a text, but only such a one makes a demand.
/// </param>
internal sealed record Answer(Reply Reply, Text Heard, bool IsBinding)
{
    public DateTimeOffset At => Reply.At;

    public string Phone => Reply.Phone;

    public string Code => Reply.Code;

    public bool Closes => Reply.Meaning == Meaning.Close;

    public bool Snoozes => Reply.Meaning == Meaning.Snooze;

    /// <summary>The answers to one patient's texts.</summary>
    public static List<Answer> FindAll(IEnumerable<Reply> replies, List<Text> texts, Care care)
    {
        List<Answer> answers = [];
        foreach (var reply in replies.Where(reply => reply.Meaning != Meaning.Chat))
        {
            var earlier = texts.FindAll(text => text.Code == reply.Code && text.At < reply.At);
            if (earlier.FindLast(text => text.IsAlert && text.WasSeen && text.Phone == reply.Phone) is not { } heard)
            {
                continue;
            }

            var isOnTeam = care.OrderAt(reply.At).Contains(reply.Phone);
            var wasClosed = answers.Exists(answer => answer.Code == reply.Code && answer.Closes)
                || earlier.Exists(text => text.Kind == TextKind.Clear);
            var missedNews = earlier.Exists(text => text.IsAlert && text.At >= heard.At && AddsTo(heard, text));

            // A service may count a smaller change as news than is promised. A CLOSE that it then refuses, saying so, has ended nothing.
            var wasRefused = reply.Meaning == Meaning.Close
                && texts.Exists(text => text.At == reply.At && text.Phone == reply.Phone && text.Says("still open"));
            answers.Add(new Answer(reply, heard, isOnTeam && !wasClosed && !missedNews && !wasRefused));
        }

        return answers;
    }

    public override string ToString() => $"\"{Reply.Body}\" at {Timeline.Clock(At)}";

    private static bool AddsTo(Text heard, Text later) =>
        later.Level != heard.Level
        || later.IsAboutMonitoring != heard.IsAboutMonitoring
        || !later.Mentions.TrueForAll(mention => heard.Mentions.Exists(known => IsNoWorse(mention, known)));

    private static bool IsNoWorse(Mention mention, Mention known) =>
        mention.Sensor == known.Sensor && mention.Side == known.Side && known.ExceededBy(mention.Value) <= 2 * known.Sensor.Spread;
}
