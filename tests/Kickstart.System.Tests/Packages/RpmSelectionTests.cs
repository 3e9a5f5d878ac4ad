namespace Kickstart.SystemTests.Packages;

/// <summary>What the lines of %packages mean to real dnf.</summary>
public sealed class RpmSelectionTests
{
    [Theory]
    [InlineData("", "@Web Server --optional\napp-* # both\n-core-*", "app-one app-two tiny-base web-default web-optional web-server")]
    [InlineData("--nocore --exclude-weakdeps", "@web --nodefaults\nspecial", "special tiny-base web-server")]
    [InlineData("--ignoremissing --ignorebroken", "@^server\n-@web\nbroken\nabsent\n@gone", "core-default editor tiny-base")]
    [InlineData("--default", "@lang:2/common\n-web-default", "core-default editor streamed tiny-base web-server")]
    public async Task Groups_globs_and_exclusions_choose_the_packages(string options, string lines, string installed)
    {
        using var builder = await Builder.StartAsync();

        (await builder.BuildAsync($"{builder.Url}\n%packages {options}\n{lines}\n{Builder.Small}\n%end")).Expect();

        Assert.Equal(installed, builder.Installed());
    }

    [Theory]
    [InlineData("edtior\n@Web Sever", "case.ks:3:1: error KS0734", "did you mean 'editor'?", "did you mean 'Web Server'?")]
    [InlineData("broken", "KS0736", "nothing-has-this")]
    [InlineData("streamed", "KS0734")]
    public async Task What_cannot_be_installed_is_found_before_any_package_is_fetched(string lines, params string[] says)
    {
        using var builder = await Builder.StartAsync();

        (await builder.BuildAsync($"{builder.Url}\n%packages\n{lines}\n%end")).Expect(1).Errors.Shows(says);

        Assert.DoesNotContain(builder.Server.Requests, request => request.Target.EndsWith(".rpm", StringComparison.Ordinal));
        Assert.False(File.Exists(builder.Image));
    }

    [Fact]
    public async Task Costs_mirror_lists_modules_the_release_and_the_layout_count()
    {
        using var builder = await Builder.StartAsync();
        using var list = new ScriptedServer(request => new Reply(200, System.Text.Encoding.ASCII.GetBytes(
            $"http://{builder.Server.Host}/missing\nhttp://{builder.Server.Host}{request.Target}\n")));

        (await builder.BuildAsync($$"""
            {{builder.Url}}
            repo --name=extras --mirrorlist=http://{{list.Host}}/Extras-$releasever --cost=10 --excludepkgs=extra --install {{builder.Key}}
            module --name=lang --stream=2
            autopart
            user --name=ada --groups=wheel
            %packages --excludedocs --inst-langs=de --ignoremissing
            twin streamed special extra
            {{Builder.Small}}
            %end
            """)).Expect();

        Assert.Equal("core-default lvm2 recommended special streamed sudo tiny-base twin", builder.Installed());
        (await builder.InImageAsync("cat usr/share/from/twin etc/yum.repos.d/*; find usr/share/{doc,locale} etc/{pki,dnf} -type f -printf '<%f>'"))
            .Shows("Extras-7 1", "/Extras-$releasever\n", "<special.mo><RPM-GPG-KEY-extras-0-0><lang.module>");
        Assert.Equal("special.mo\n", await builder.InImageAsync("find usr/share/{doc,locale} -type f -printf '%f\\n'"));
    }
}
