using Raspro.Clinical.Texts;
using Raspro.Clinical.Texts.Replies;

namespace Raspro.Clinical.Tests.Replies;

public sealed class ReplyAnswerTests
{
    [Theory]
    [InlineData("", "Raspro: reply ACK 123 to take an alert")]
    [InlineData("don't close 987654321", "Raspro: reply ACK 123 to take an alert")]
    [InlineData("close 987654321?", "nothing changed. Did you mean CLOSE 987654321?")]
    [InlineData("ack 987654321 not my patient", "nothing changed. Did you mean ACK 987654321?")]
    [InlineData("snooze 987654321 if stable", "nothing changed. Did you mean SNOOZE 987654321 30?")]
    [InlineData("snooze 987654321 till 8", "Not snoozed: give 1 to 1440 minutes, such as SNOOZE 987654321 30")]
    [InlineData("snooze till 8", "Not snoozed: give 1 to 1440 minutes, such as SNOOZE 123 30")]
    public void The_answer_fits_one_segment_and_is_no_command_when_sent_back(string text, string expected)
    {
        var answer = ReplyAnswers.NotUnderstood(Reply.Parse(text).Doubt, 1440);

        Assert.Contains(expected, answer);
        Assert.Equal(Gsm7.Fit(answer), answer);
        Assert.Equal(Verb.Unknown, Reply.Parse(answer).Verb);
    }
}
