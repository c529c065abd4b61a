import 'ol/ol.css';
import 'uplot/dist/uPlot.min.css';
import './styles/theme.css';
import './styles/controls.css';
import './styles/layout.css';
import './styles/panels.css';
import './styles/map.css';
import { type JSX, render } from 'preact';
import { Compare } from './panels/compare.tsx';
import { Figure } from './panels/figure.tsx';
import { Header } from './panels/header.tsx';
import { LoadProfile } from './panels/load-profile.tsx';
import { MapPanel } from './panels/map-panel.tsx';
import { Suggest } from './panels/suggest.tsx';
import { TokenForm } from './panels/token-form.tsx';
import { TopPairs } from './panels/top-pairs.tsx';
import { Waypoints } from './panels/waypoints.tsx';
import { needsToken } from './service/client.ts';
import { followAnswers } from './state/answers.ts';
import { followDataset } from './state/dataset.ts';
import { followHealth, staleNotice } from './state/health.ts';
import { followTheme } from './state/theme.ts';
import { followAddress } from './state/view.ts';

function Dashboard(): JSX.Element {
  if (needsToken.value) return <TokenForm />;
  return (
    <>
      <Header />
      {staleNotice.value && (
        <p class="notice" role="alert">
          {staleNotice.value}
        </p>
      )}
      <main>
        <div class="sidebar">
          <Waypoints />
          <Figure />
          <Suggest />
        </div>
        <MapPanel />
        <div class="details">
          <LoadProfile />
          <TopPairs />
          <Compare />
        </div>
      </main>
    </>
  );
}

followTheme();
followAddress();
followHealth();
followDataset();
followAnswers();
render(<Dashboard />, document.body);
