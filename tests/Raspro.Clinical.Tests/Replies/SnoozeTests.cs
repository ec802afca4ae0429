using Raspro.Clinical.Texts.Replies;

namespace Raspro.Clinical.Tests.Replies;

public sealed class SnoozeTests
{
    [Theory]
    [InlineData("Snooze 482 30", 30)]
    [InlineData("snooze 482 120", 120)]
    [InlineData("snooze 482, 45", 45)]
    [InlineData("snooze 482-45", 45)]
    [InlineData("snooze 482 45m", 45)]
    [InlineData("snooze 482 120 min", 120)]
    [InlineData("snooze 482 90 mins please", 90)]
    [InlineData("snoze 482 for 1.5h", 90)]
    [InlineData("snooze 482 1,5 h", 90)]
    [InlineData("snooze 482 .5h", 30)]
    [InlineData("snooze 482 1h30", 90)]
    [InlineData("snooze 482 1 hour and 15 minutes", 75)]
    [InlineData("snooze 482 1 day", 1440)]
    [InlineData("SNOOZE 482 two hours", 120)]
    [InlineData("snooze 482 forty-five minutes", 45)]
    [InlineData("snooze 482 twenty", 20)]
    [InlineData("snooze 482 for an hour", 60)]
    [InlineData("snooze 482 hour and a half", 90)]
    [InlineData("snooze 482 for another hour", 60)]
    [InlineData("snooze 482 half an hour", 30)]
    [InlineData("snooze 482 a half hour", 30)]
    [InlineData("snooze 482 1/2 hr", 30)]
    [InlineData("snooze 482 1½ hours", 90)]
    [InlineData("snooze 482 an hour and a half", 90)]
    [InlineData("snooze 482 two and a half hours", 150)]
    [InlineData("snooze 482 a quarter of an hour", 15)]
    [InlineData("snooze 482 three quarters of an hour", 45)]
    [InlineData("snooze 482\n2 hours", 120)]
    [InlineData("snooze 120 min 482", 120)]
    [InlineData("snooze 45 482", 45)]
    [InlineData("snooze 2h for alert 482", 120)]
    [InlineData("482 snooze 120", 120)]
    [InlineData("482 45 snooze", 45)]
    [InlineData("snooze 482 45 driving", 45)]
    [InlineData("snooze 482 5 will call", 5)]
    [InlineData("snooze 482 45 - Dr Test, Ward 3", 45)]
    [InlineData("snooze 482 2h until she is back", 120)]
    [InlineData("snooze 482 2h, 3 doses given", 120)]
    public void A_length_is_read_in_figures_or_words(string text, double minutes) =>
        AssertSnoozes(text, minutes);

    [Theory]
    [InlineData("snooze 482")]
    [InlineData("snooze 482 for now")]
    [InlineData("SNOOZE 482 - Dr Test, Ward 3")]
    [InlineData("SNOOZE 482 - Dr Test, Ward 3D, Day Unit")]
    [InlineData("snooze 482 room 204")]
    [InlineData("snooze 482 HR 120 is normal for her")]
    [InlineData("snooze 482 all good")]
    [InlineData("snooze 482 BP 180 now")]
    [InlineData("snooze 482 a nurse is with her")]
    [InlineData("snooze 482, will review tomorrow")]
    [InlineData("snooze 482\n555 0101\nOpen 24 hours")]
    public void Without_a_length_none_is_made_up(string text) =>
        AssertSnoozes(text, null);

    [Theory]
    [InlineData("snooze 482 until tomorrow")]
    [InlineData("snooze 482 till 8")]
    [InlineData("snooze 482\nuntil 8")]
    [InlineData("snooze 482, she is out until 8")]
    [InlineData("snooze 482 to 14:00")]
    [InlineData("snooze 482 8pm")]
    [InlineData("snooze 482 11 am")]
    [InlineData("snooze 482 10 o'clock")]
    [InlineData("snooze 482 1:30")]
    [InlineData("snooze 482 0800")]
    [InlineData("snooze 482 overnight")]
    [InlineData("snooze 482 all day")]
    [InlineData("snooze 482 this afternoon")]
    [InlineData("snooze 482 from 8pm")]
    [InlineData("snooze 482 a bit")]
    [InlineData("snooze 482 for the night")]
    [InlineData("snooze 482 for a while")]
    [InlineData("snooze 482 a few hours")]
    [InlineData("snooze 482 a couple of hours")]
    [InlineData("snooze 482 2 weeks")]
    [InlineData("snooze 482 2 horas")]
    [InlineData("snooze 482 12 huors")]
    [InlineData("snooze 482 2 or 3 hours")]
    [InlineData("snooze 482 30-60")]
    [InlineData("snooze 482 30 60")]
    [InlineData("snooze 482 two hundred")]
    [InlineData("snooze 482 2 and a half")]
    [InlineData("snooze 482, will check in 2 hours")]
    [InlineData("snooze 482 180/110 is her usual")]
    [InlineData("snooze 482 120 bpm is fine")]
    [InlineData("snooze 482 483")]
    public void A_length_that_is_not_understood_is_refused(string text) =>
        Assert.Equal(Verb.Unknown, Reply.Parse(text).Verb);

    [Theory]
    [InlineData("snooze 482 and 483", "482,483", null)]
    [InlineData("snooze 482 483 45", "482,483", 45.0)]
    [InlineData("snooze 482, 483 for 2h", "482,483", 120.0)]
    [InlineData("snooze 45", "", 45.0)]
    [InlineData("snooze 120 min", "", 120.0)]
    public void Codes_and_a_length_are_told_apart(string text, string codes, double? minutes) =>
        AssertSnoozes(text, minutes, codes);

    private static void AssertSnoozes(string text, double? minutes, string codes = "482")
    {
        var reply = Reply.Parse(text);

        Assert.Equal((Verb.Snooze, codes, minutes), (reply.Verb, string.Join(',', reply.Codes), reply.Minutes));
    }
}
